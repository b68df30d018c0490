"""Measurements that need a process of their own. Each prints one JSON object: python -m … PROBE [ARGUMENT…]

Imports stand inside the probes, since they are part of what is measured.
"""

import json
import os
import sys
import time
from importlib import import_module

_WARM_UP = 20
_DEPENDENCIES = ("PySide6.QtWidgets", "pyqtgraph", "scipy.integrate", "sympy", "numba", "flint", "lark", "ziamath")


def bare_window():
    import pyqtgraph as pg

    pg.mkQApp()
    plot = pg.PlotWidget()
    painted = _first_paint(plot.viewport())
    plot.resize(1366, 700)
    plot.show()
    _until(lambda: painted)
    return {"window": painted[0]}


def dependencies():
    for name in _DEPENDENCIES:
        import_module(name)
    imported = time.time()
    import_module("numba").njit(lambda x: x + 1)(1.0)
    return {"imported": imported, "memory": _memory()}


def start():
    from ui.app import make_application, make_window

    make_application()
    window = make_window()
    painted = _first_paint(window.inputs.model_button)
    _until(lambda: window.tabs.panel and window.tabs.panel.view.canvas.frame)
    plotted = time.time()
    _until(lambda: window.idle)
    return {"window": painted[0], "plot": plotted, "memory": _memory()}


def slider(model, moves, sweeping):
    """Seconds from a move until the plot and the stability panel are painted for it, and pyqtgraph's, in turns."""
    application, window = _running(model)
    canvas = window.tabs.panel.view.canvas
    peers = {"alike": _peer(window, canvas, canvas.look.stroke), "thin": _peer(window, canvas, 1)}
    if sweeping == "yes":
        _keep_sweeping(window)
    times = {name: [] for name in ("ours", *peers)}
    for move in range(int(moves) + _WARM_UP):
        began = time.perf_counter()
        _move(application, window, move)
        times["ours"].append(time.perf_counter() - began)
        for name, plot in peers.items():
            run, began = window.session.trajectory, time.perf_counter()
            for index, curve in enumerate(plot.listDataItems()):
                curve.setData(run.t, run.y[:, index])
            _paint(application)
            times[name].append(time.perf_counter() - began)
    window.workspace.close()  # or the next probe would be asked about this one's unsaved work
    return {name: seconds[_WARM_UP:] for name, seconds in times.items()}


def _peer(window, canvas, width):
    import pyqtgraph as pg

    plot = pg.PlotWidget(background="w")
    for index in range(len(window.session.model.states)):
        plot.plot(pen=pg.mkPen(index, width=width), antialias=True)
    plot.resize(canvas.size())
    plot.show()
    return plot


def growth(moves, changes):
    """Memory after every model has been opened once, and again after the moves and the changes of model."""
    import gc

    from core.model.library import built_in_ids

    application, window = _running(built_in_ids()[0])

    def use(models, moves_each):
        for number in range(models):
            window.workspace.open_listed(built_in_ids()[number % len(built_in_ids())], afresh=True)
            _until(lambda: window.idle)
            for move in range(moves_each):
                _move(application, window, move)
            window.session.end_drag()
        _until(lambda: window.idle)
        gc.collect()
        return _memory()

    return {"before": use(len(built_in_ids()), 5), "after": use(int(changes), int(moves) // int(changes))}


def _running(model):
    from pathlib import Path

    from ui.app import make_application, make_window

    application = make_application()
    window = make_window(Path(model) if Path(model).suffix else None)
    window.showNormal()
    window.resize(1366, 700)
    if not Path(model).suffix:
        window.workspace.open_listed(model)
    _until(lambda: window.session.analysis and window.idle)
    return application, window


def _move(application, window, number):
    from PySide6.QtCore import QEventLoop

    session, rows = window.session, window.inputs.form.rows
    row = rows.get("beta") or next(iter(rows.values()))
    row.slider.setSliderDown(True)
    row.slider.setSliderPosition(row.slider.value() + (2 if (number + 25) // 50 % 2 else -2))
    while session.analysing or not (session.trajectory_current or session.trajectory_problem):
        application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    _paint(application)


def _keep_sweeping(window):
    import numpy as np

    from core.simulate.sweep import grid_sweep
    from ui.tasks import Task

    model, values, solver = window.session.model, window.session.values, window.session.project.solver
    axes = {name: float(values[name]) * np.linspace(0.5, 1.5, 300) for name in model.parameters[:2]}
    started = []

    def sweep(progress):
        while True:
            grid_sweep(model, values, solver, axes, [f"max({model.states[1]})"], progress)
            started.append(True)

    task = Task(window, "sweep")
    task.failed.connect(sys.exit)
    task.start(sweep)
    _until(lambda: started)


def _paint(application):
    """One turn for what a result schedules, and one for the painting that this asks for."""
    application.processEvents()
    application.processEvents()


def _until(condition):
    from PySide6.QtCore import QEventLoop, QTimer

    loop, timer = QEventLoop(), QTimer(interval=5)
    timer.timeout.connect(lambda: condition() and loop.quit())
    timer.start()
    loop.exec()
    timer.stop()


def _first_paint(widget):
    from PySide6.QtCore import QEvent, QObject

    times = []

    class Watcher(QObject):
        def eventFilter(self, _watched, event):
            if event.type() == QEvent.Type.Paint:
                times.append(time.time())
            return False

    widget.installEventFilter(Watcher(widget))
    return times


def _memory():
    return import_module("psutil").Process().memory_info().rss


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])), flush=True)
    os._exit(0)
