from contextlib import ExitStack
from functools import partial

from halofit_lab.pipeline.resources import steps_for_own_process
from halofit_lab.pipeline.startup import begin, files_to_remake
from halofit_lab.pipeline.summary import closing_summary, failure_summary
from halofit_lab.steps.running.workers import FOLDER_VARIABLE, running_workers

WORKERS = ExitStack()
os.environ.pop(FOLDER_VARIABLE, None)  # A cluster job inherits it, and must do its work within its own allocation.

if SNAKEMAKE.is_main_process:
    SNAKEMAKE.also_remake(partial(files_to_remake, say=say))


onstart:
    with one_line_errors():
        begin(SNAKEMAKE, config, Path(RESULTS), say)
        # Workers have this interpreter, and so are of no use to jobs that have conda's.
        count = 0 if SNAKEMAKE.uses_conda else min(SNAKEMAKE.local_cores, len(SNAKEMAKE.planned_jobs()))
        own_process = steps_for_own_process(max((recipes.particle_side(config, name) for name in RUNS), default=SIDE))
        WORKERS.enter_context(running_workers([sys.executable, "-P", LAUNCHER], count, own_process))


onsuccess:
    WORKERS.close()
    say(closing_summary(Path(RESULTS), SNAKEMAKE.outputs()))


onerror:
    WORKERS.close()
    say(failure_summary(Path(RESULTS), SNAKEMAKE.logs_of_failed_jobs()))
