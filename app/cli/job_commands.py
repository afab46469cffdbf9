"""The command that lists, shows and stops a service's jobs."""

from itertools import islice
from typing import Annotated

import typer

import robustmip
from app.cli import exits, flags


def jobs(
    job_id: Annotated[str | None, typer.Argument(metavar="ID", help="A job to show.")] = None,
    wait: Annotated[bool, typer.Option("--wait", help="Wait for the job to end.")] = False,
    cancel: Annotated[bool, typer.Option("--cancel", help="Stop the job, and keep its best plan.")] = False,
    delete: Annotated[bool, typer.Option("--delete", help="Stop the job, and remove it.")] = False,
    status: Annotated[flags.JobStatus | None, typer.Option(help="List only these jobs.")] = None,
    limit: Annotated[int, typer.Option(min=1, metavar="COUNT", help="List at most this many.")] = 20,
    output: flags.Output = None,
    as_json: flags.Json = False,
    url: Annotated[
        str, typer.Option("--url", metavar="URL", envvar="ROBUSTMIP_URL", help="The service.")
    ] = "http://127.0.0.1:8000",
    key: flags.Key = None,
) -> None:
    """List a service's jobs, or show or stop one."""
    from app.cli import outputs, summaries
    from robustmip.client import job_failure

    if wait + cancel + delete > 1:
        raise typer.BadParameter("give at most one of --wait, --cancel and --delete")
    if job_id is None and (wait or cancel or delete or output):
        raise typer.BadParameter("--wait, --cancel, --delete and --output need a job's ID")
    with exits.reporting_errors(), robustmip.Client(url, key, retries=5 if wait else 2) as client:
        if job_id is None:
            listed = list(islice(client.jobs(status=status), limit))
            if as_json:
                typer.echo(summaries.as_json(listed))
            else:
                summaries.show_jobs(listed)
            return
        if delete:
            client.delete(job_id)
            return
        job = client.job(job_id)
        outputs.check_output(
            output, outputs.RESULT_SUFFIXES if job.kind == "solve" else outputs.FRONTIER_SUFFIXES
        )
        job = client.cancel(job) if cancel else client.wait(job) if wait else job
        if as_json:
            typer.echo(summaries.as_json(job))
        else:
            summaries.show_job(job)
        if job.error or (output and job.ended and job.result is None):
            raise job_failure(job)
        if output and job.result is None:
            raise typer.BadParameter(f"the job is still {job.status}; add --wait", param_hint="--output")
        if output and job.result:
            outputs.write_result(output, job.result)
