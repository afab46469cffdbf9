"""A client for a robustmip service."""

import gzip
import hashlib
import json
import random
import re
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from math import inf
from types import TracebackType
from typing import Any, Literal, Self, TypeVar
from urllib.parse import quote

import httpx
from pydantic import BaseModel, ValidationError

from robustmip.errors import Fault, InvalidRequest, RobustMipError
from robustmip.inputs.files.paths import to_request
from robustmip.schema import (
    EvaluateRequest,
    Evaluation,
    FrontierRequest,
    FrontierResult,
    Job,
    JobPage,
    JobStatus,
    Request,
    Result,
)
from robustmip.schema.parsing import parse

Answer = TypeVar("Answer", bound=BaseModel)

_RETRIED = (429, 502, 503, 504)
_LONGEST_WAIT = 25.0
"""Of one held reply: less than proxies commonly allow."""
_PROGRESS_WAIT = 0.5
_LONGEST_PAUSE = 120.0
_LONGEST_WORK = 1e6
"""A socket takes no timeout as large as a time limit may be."""
_LAST_REPLY = 0.5
"""How long after a deadline a reply that was held until then may take."""
_OUTAGE_PAUSE = 1.0
_GZIP_FROM = 100_000
_PAGE = 100


class ServiceError(RobustMipError):
    """The service refused a call, could not be reached (``status`` is None), or could not do a job."""

    def __init__(self, code: str, detail: str, status: int | None = None, job_id: str | None = None) -> None:
        super().__init__(code, detail, status, job_id)
        self.job_id = job_id
        """The job that the call was about, which may well go on."""
        self.code = code
        self.detail = detail
        self.status = status

    def __str__(self) -> str:
        return self.detail


class Client:
    """Calls the service at ``url``, with its API ``key`` if it needs one.

    A call that meets a lost connection, a full queue or an unavailable service is made again up to
    ``retries`` times, and never doubles a job. ``timeout`` is the seconds that a reply may take,
    beyond any wait for a job and the time limit of an evaluation with recourse. Input that the service
    refuses raises ``InvalidRequest``, as it does in the library; every other failure raises
    ``ServiceError``.
    """

    def __init__(self, url: str, key: str | None = None, *, timeout: float = 120, retries: int = 5) -> None:
        key = key.strip() if key else None
        if key and not (key.isascii() and key.isprintable()):
            raise ServiceError("invalid_key", "An API key holds only printable ASCII characters.")
        try:
            base = httpx.URL(url)
        except httpx.InvalidURL:
            base = httpx.URL()
        if base.scheme not in ("http", "https") or not base.host:
            raise ServiceError("invalid_url", f"{url!r} is not a URL such as http://127.0.0.1:8000.")
        self._http = httpx.Client(base_url=base, headers={"Authorization": f"Bearer {key}"} if key else {})
        self._address = str(base.copy_with(userinfo=b""))
        self._timeout = timeout
        self._retries = retries

    def solve(self, request: Request | Mapping[str, Any]) -> Result:
        """Submits a request and waits for its result. Ctrl-C cancels the job."""
        return self._run(parse(Request, request), Result)

    def frontier(self, request: FrontierRequest | Mapping[str, Any]) -> FrontierResult:
        """The optimum at every gamma or budget in the request's range. Ctrl-C cancels the job."""
        return self._run(parse(FrontierRequest, request), FrontierResult)

    def submit(
        self, request: Request | FrontierRequest | Mapping[str, Any], *, idempotency_key: str | None = None
    ) -> Job:
        """Queues a solve, or a frontier where gamma or budget is a pair.

        Give your own ``idempotency_key`` to get the same job back after your program restarts. It may be
        any text.
        """
        if not isinstance(request, Request | FrontierRequest):
            request = to_request(request)
        path = "/frontier" if isinstance(request, FrontierRequest) else "/solve"
        headers = {"Idempotency-Key": _as_header(idempotency_key or uuid.uuid4().hex)}
        return _typed(Job, self._call("POST", path, body=request, headers=headers))

    def wait(
        self,
        job: Job | str,
        *,
        timeout: float | None = None,
        on_progress: Callable[[Job], object] | None = None,
    ) -> Job:
        """The job once it has ended. After ``timeout`` seconds, raises ``TimeoutError``; the job goes on.

        ``on_progress`` gets the job about twice a second until then. Once the job is known to exist, no
        outage ends the wait.
        """
        deadline, trouble = time.monotonic() + (inf if timeout is None else timeout), None
        while True:
            seconds = min(
                _PROGRESS_WAIT if on_progress else _LONGEST_WAIT, max(0, deadline - time.monotonic())
            )
            try:
                reply = self._about(
                    job, "GET", wait=seconds, retries=0 if isinstance(job, Job) else None, deadline=deadline
                )
            except ServiceError as error:
                if (
                    error.status not in (None, *_RETRIED)
                    or error.job_id is None
                    or (timeout is None and isinstance(job, str))
                ):
                    raise
                trouble = error
                time.sleep(min(_OUTAGE_PAUSE * random.uniform(0.5, 1), max(0, deadline - time.monotonic())))
            else:
                job, trouble = _typed(Job, reply), None
                if job.ended:
                    return job
                if on_progress:
                    on_progress(job)
            if time.monotonic() >= deadline:
                if trouble is not None or isinstance(job, str):
                    raise TimeoutError(f"No news after {timeout:g} s. {trouble}") from trouble
                raise TimeoutError(f"Job {job.id} is still {job.status} after {timeout:g} s.")

    def cancel(self, job: Job | str) -> Job:
        """Stops a job, and returns it once it has ended, with its best plan in ``result``."""
        latest = _typed(Job, self._about(job, "POST", "/cancel", wait=_LONGEST_WAIT))
        return latest if latest.ended else self.wait(latest)

    def job(self, job: Job | str) -> Job:
        """The job as it is now."""
        return _typed(Job, self._about(job, "GET"))

    def jobs(self, *, status: JobStatus | None = None) -> Iterator[Job]:
        """The jobs of this key, newest first and without results. Pages are fetched as they are needed."""
        query: dict[str, Any] = {"limit": _PAGE, **({"status": status} if status else {})}
        while True:
            page = _typed(JobPage, self._call("GET", "/jobs", query=query))
            yield from page.jobs
            if page.next_cursor is None:
                return
            query["cursor"] = page.next_cursor

    def delete(self, job: Job | str) -> None:
        """Stops a job and removes it."""
        self._about(job, "DELETE")

    def evaluate(self, request: EvaluateRequest | Mapping[str, Any]) -> Evaluation:
        """The feasibility and worst case of the plan in the request's ``values``."""
        body = parse(EvaluateRequest, request)
        work = body.options.time_limit if body.uncertainty.recourse else 0
        return _typed(Evaluation, self._call("POST", "/evaluate", body=body, work=work))

    def export(self, request: Request | Mapping[str, Any], format: Literal["mps", "lp"] = "mps") -> str:
        """The request's formulation as the text of an MPS or LP file."""
        return self._call("POST", "/export", body=parse(Request, request), query={"format": format}).text

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def _run(self, request: Request | FrontierRequest, kind: type[Answer]) -> Answer:
        job = self.submit(request)
        try:
            job = self.wait(job)
        except KeyboardInterrupt:
            with suppress(ServiceError):
                self._about(job, "POST", "/cancel", retries=0)
            raise
        if job.error or not isinstance(job.result, kind):
            raise job_failure(job)
        return job.result

    def _about(
        self,
        job: Job | str,
        method: str,
        action: str = "",
        *,
        wait: float = 0,
        retries: int | None = None,
        deadline: float = inf,
    ) -> httpx.Response:
        """A call whose errors name the job."""
        path, identifier = _path(job) + action, job.id if isinstance(job, Job) else job
        try:
            return self._call(method, path, wait=wait, retries=retries, deadline=deadline)
        except ServiceError as error:
            raise ServiceError(
                error.code, f"Job {identifier}: {error.detail}", error.status, identifier
            ) from error

    def _call(
        self,
        method: str,
        path: str,
        *,
        body: BaseModel | None = None,
        query: Mapping[str, Any] | None = None,
        headers: Mapping[str, str] | None = None,
        wait: float = 0,
        work: float = 0,
        retries: int | None = None,
        deadline: float = inf,
    ) -> httpx.Response:
        """The service may hold its reply for ``wait`` seconds, and may need ``work`` seconds for it."""
        content, body_headers = _encoded(body)
        request = self._http.build_request(
            method,
            path,
            content=content,
            params={**(query or {}), **({"wait": round(wait, 3)} if wait else {})},
            headers={**body_headers, **(headers or {})},
        )
        last = self._retries if retries is None else retries
        attempt = 0
        while True:
            pause = min(0.25 * 2.0**attempt, 10) * random.uniform(0.75, 1.25)
            left = max(0, deadline - time.monotonic()) + _LAST_REPLY
            patience = min(self._timeout + wait + min(work, _LONGEST_WORK), left)
            limits = httpx.Timeout(patience, connect=min(self._timeout, 10, left))
            request.extensions["timeout"] = limits.as_dict()
            try:
                response = self._http.send(request)
            except httpx.RequestError as error:
                if attempt >= last or time.monotonic() + pause > deadline:
                    cause = str(error).rstrip(".") or type(error).__name__
                    raise ServiceError("unreachable", f"No answer from {self._address}: {cause}.") from error
            else:
                # An attempt whose reply was lost may have erased the job already.
                if response.is_success or (attempt and method == "DELETE" and response.status_code == 404):
                    return response
                pause = max(pause, _retry_after(response))
                if (
                    response.status_code not in _RETRIED
                    or attempt >= last
                    or pause > min(_LONGEST_PAUSE, deadline - time.monotonic())
                ):
                    raise _refusal(response)
            time.sleep(pause)
            attempt += 1


def job_failure(job: Job) -> ServiceError:
    """Why a job that has ended has no result."""
    if job.error:
        return ServiceError(job.error.code, f"Job {job.id} failed: {job.error.detail}", job_id=job.id)
    return ServiceError("cancelled", f"Job {job.id} was cancelled before it had a result.", job_id=job.id)


def _path(job: Job | str) -> str:
    identifier = job.id if isinstance(job, Job) else job
    if not identifier.strip("."):
        raise ServiceError("job_not_found", f"{identifier!r} is not the id of a job.")
    return f"/jobs/{quote(identifier, safe='')}"


def _as_header(key: str) -> str:
    """The key itself if the service takes it as a header, so that other clients can use it too."""
    if re.fullmatch(r"[!-~]([\t -~]{0,253}[!-~])?", key):
        return key
    return f"sha256:{hashlib.sha256(key.encode(errors='surrogatepass')).hexdigest()}"


def _encoded(body: BaseModel | None) -> tuple[bytes | None, dict[str, str]]:
    if body is None:
        return None, {}
    # Defaults are left to the service, whose caps may be lower than the library's defaults.
    content, headers = body.model_dump_json(exclude_unset=True).encode(), {"Content-Type": "application/json"}
    if len(content) < _GZIP_FROM:
        return content, headers
    return gzip.compress(content, 1, mtime=0), {**headers, "Content-Encoding": "gzip"}


def _typed(kind: type[Answer], response: httpx.Response) -> Answer:
    try:
        return kind.model_validate_json(response.content)
    except ValidationError:
        detail = f"The reply to {response.url.path} is not that of a robustmip service; check the URL."
        raise ServiceError("unexpected_reply", detail, response.status_code) from None


def _retry_after(response: httpx.Response) -> float:
    """The header holds seconds or a date."""
    value = response.headers.get("Retry-After", "0")
    try:
        return (
            int(value)
            if value.isdigit()
            else (parsedate_to_datetime(value) - datetime.now(UTC)).total_seconds()
        )
    except (TypeError, ValueError):
        return 0


def _likely_cause(response: httpx.Response) -> str:
    """Of an error that is not the service's own."""
    match response.status_code:
        case 413:
            return (
                f"a proxy before the service refused the body's {len(response.request.content):,} bytes. "
                "Raise its limit (in nginx, client_max_body_size, which is 1 MB by default)"
            )
        case 401 | 403 | 407 | 429:
            return "a proxy before the service, or another server at this URL, does not let the call through"
        case 502 | 503:
            return "a proxy cannot reach the service, which may be down"
        case 504:
            return "a proxy gave up waiting for the service. Raise its limit (in nginx, proxy_read_timeout)"
    return "check the URL"


def _refusal(response: httpx.Response) -> RobustMipError:
    status = response.status_code
    try:
        problem = json.loads(response.content)
        code, detail = str(problem["code"]), str(problem["detail"])
        faults = [Fault(item["pointer"], item["detail"]) for item in problem.get("errors") or ()]
    except (ValueError, KeyError, TypeError):
        moved = f", to {response.headers['Location']}" if response.has_redirect_location else ""
        answer = f"{status} {response.reason_phrase}{moved}"
        detail = f"{response.url.path} answered {answer}; {_likely_cause(response)}."
        return ServiceError("unexpected_reply", detail, status)
    return (
        InvalidRequest(code, detail, faults) if status in (400, 422) else ServiceError(code, detail, status)
    )
