def archived_measurements():
    return {
        "measurements": expand(rules.collect.output, run=RUNS),
        "glass_power": shared_file(GLASS_POWER),
        "estimator_check": shared_file(ESTIMATOR_CHECK),
        "tables": run_files("measured/{}", CAMB_TABLES),
    }
