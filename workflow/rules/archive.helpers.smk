def archive_settings(*, reference):
    return {
        "results": RESULTS,
        "archive": f"results/archive/{config['preset']}",
        "names": list(RUNS),
        "shared": SHARED_FILES,
        "reference": reference,
        "analysis": config["analysis"],
    }
