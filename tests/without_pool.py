from qcldpc.workers.stages import StagedJob


def run_here(stages):
    """Run every task in this thread."""
    job = StagedJob(stages)
    while task := None if job.done else job.next_task(0, 1):
        job.accept(task[0](*task[1:]))
    return job.value
