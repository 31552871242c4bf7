import asyncio
import pickle
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

import pytest

import coqtainer

BOTH = {"file": "Basics.v", "name": "both"}
LOOP = "do 100000 (do 100000 idtac)."


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_metric(judge, line):
    request = Request(f"{judge.url}/metrics", headers={"Authorization": f"Bearer {judge.token}"})
    with urlopen(request) as response:
        return line in response.read().decode().splitlines()


def is_listening(url):
    with socket.socket() as connection:
        return connection.connect_ex(("127.0.0.1", urlsplit(url).port)) == 0


def test_judges_one_attempt_or_the_rows_of_a_data_frame(judge, dataset):
    verdict = judge.check({**BOTH, "script": "auto. Qed.", "id": 2**80})
    assert (verdict["verdict"], verdict["id"]) == ("proved", 2**80)

    frame = coqtainer.load("proofs", dataset=dataset, format="pandas")
    verdicts = judge.check_batch(row for _, row in frame.iterrows())
    assert [each["verdict"] for each in verdicts] == ["proved", "proved", "rejected", "proved"]
    assert coqtainer.score(verdicts)["pass_at"] == {"1": 0.75}


def test_rewards_texts_and_conversations(judge):
    answer = [{"role": "assistant", "content": "Here:\n```coq\nauto.\n```"}]
    rewards = judge.reward(
        prompts=["..."] * 3,
        completions=[answer, "admit.", "auto."],
        file=["Basics.v"] * 3,
        name=["both", "both", "absent"],
        trainer_state=object(),
    )
    assert rewards == [1.0, 0.0, None]


def test_waits_for_a_full_queue_and_cancels_on_the_server(judge):
    async def main():
        looping = asyncio.create_task(judge.check_batch_async([{**BOTH, "script": LOOP}] * 4))
        await asyncio.to_thread(wait_until, lambda: has_metric(judge, "coqtainer_unanswered 4"))
        waiting = asyncio.create_task(judge.check_async({**BOTH, "script": "auto. Qed."}))
        refusal = 'coqtainer_request_seconds_count{route="/v1/check",status="429"} 1'
        await asyncio.to_thread(wait_until, lambda: has_metric(judge, refusal))
        looping.cancel()
        return await asyncio.wait_for(waiting, 30)

    assert asyncio.run(main())["verdict"] == "proved"


def test_a_copy_or_a_url_uses_the_server_without_owning_it(judge):
    attempt = {**BOTH, "script": "auto. Qed."}
    for other in [
        pickle.loads(pickle.dumps(judge)),
        coqtainer.Judge(url=judge.url, token=judge.token),
    ]:
        with other:
            assert other.check(attempt)["verdict"] == "proved"
    with pytest.raises(coqtainer.CoqtainerError, match="Bearer"):
        coqtainer.Judge(url=judge.url).check(attempt)


def test_its_server_ends_with_the_block():
    with coqtainer.Judge() as judge:
        assert is_listening(judge.url)
    with pytest.raises(coqtainer.CoqtainerError, match="does not answer"):
        judge.check({})


def test_its_server_ends_when_python_is_killed():
    program = "import coqtainer; judge = coqtainer.Judge(); print(judge.url, flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", program], cwd=Path(__file__).parents[1], **pipes
    ) as python:
        url = python.stdout.readline().strip()
        assert is_listening(url)
        python.kill()
    wait_until(lambda: not is_listening(url))
