PYTHON ?= python3
BIN = .venv/bin
READY = .venv/.installed
TIMETABLED = out/demo/trains.xlsx --timetable out/demo/timetable.csv

.PHONY: demo test lint docs wheel-test benchmarks

demo: $(READY)
	$(BIN)/yard evaluate like-set5 --agents fifo,greedy,tuned,ppo --out out/demo --report out/demo/report.html
	$(BIN)/yard generate like-set5 -o out/demo/trains.xlsx
	$(BIN)/yard timetable out/demo/trains.xlsx -o out/demo/timetable.csv
	$(BIN)/yard plan $(TIMETABLED) -o out/demo/plan.xlsx --report out/demo/timetabled.html
	$(BIN)/yard snapshot $(TIMETABLED) out/demo/plan.xlsx --at "day 4, 10:17" -o out/demo/now.xlsx
	$(BIN)/yard advise out/demo/now.xlsx --hours 4 --report out/demo/shift.html

test: $(READY)
	$(BIN)/python -m pytest -n 2 -m "not wheel"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/mkdocs build --strict

wheel-test: $(READY)
	$(BIN)/python -m pytest -m wheel

benchmarks: $(READY)
	for name in against_release speed scale advice bounds network; do $(BIN)/python benchmarks/$$name.py || exit 1; done

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: set PYTHON=")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev,cluster]"
	touch $@
