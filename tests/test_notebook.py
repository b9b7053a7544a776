"""In a real Jupyter kernel."""

import pytest

KernelManager = pytest.importorskip("jupyter_client").KernelManager


@pytest.fixture(scope="module")
def cell(tmp_path_factory):
    """Runs code, and gives what it showed. `interrupt_at` is text whose appearance means Ctrl-C."""
    folder = tmp_path_factory.mktemp("notebook")
    manager = KernelManager(ip="127.0.0.1", connection_file=str(folder / "kernel.json"))
    manager.start_kernel(cwd=folder)
    client = manager.client()
    client.start_channels()
    client.wait_for_ready(60)

    def run(code, interrupt_at=None):
        shown, triggers = {}, [interrupt_at]

        def note(message):
            content = message["content"]
            shown.update(content.get("data", {}))
            shown["text"] = shown.get("text", "") + content.get("text", "")
            if triggers[0] and triggers[0] in shown["text"]:
                triggers[0] = manager.interrupt_kernel()

        reply = client.execute_interactive(code, output_hook=note, timeout=120)["content"]
        assert reply["status"] == "ok", reply.get("evalue")
        return shown

    run("import coco; instance = coco.generate(100, 2); coco.write_instance(instance, 'a.ttp')")
    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_progress_shows_and_ctrl_c_keeps_the_result(cell):
    code = """try: coco.run(instance, time_limit=3600, progress=True)
except coco.Interrupted as stopped: result = stopped.result
result"""
    shown = cell(code, interrupt_at="0:01,")
    assert "\rgain " in shown["text"] and "IProgress" not in shown["text"]
    assert "100 cities" in shown["text/html"] and "<table>" in cell("instance")["text/html"]


def test_a_function_of_the_notebook_enters_an_experiment(cell):
    cell("def helper(kit): return kit.anneal(kit.start_tour())")
    cell("def mine(instance, *, time_limit, seed): return helper(coco.Toolbox(instance, seed))")
    shown = cell("(runs := coco.bench('a.ttp', algorithms=[mine], seeds=1, out='runs'))")
    assert "<td>mine</td>" in shown["text/html"]
    assert cell("bool(runs.to_pandas().gain.mean() == runs[0].gain)")["text/plain"] == "True"
    assert "<h4>Gain</h4>" in cell("coco.report('runs')")["text/html"]
