"""The report in real Chromium, opened from a file."""

import agents
from tests.plans.example import PRINTED, at, renamed
from yard_env.inputs.loading import load_scenario
from yard_lab.report import plan_sections

NAMES = [
    "=1+1",
    "</script><script>document.title='run'</script>",
    "<b>bold</b>",
    "<a href='#'>link</a>",
    "007",
    "&amp;",
]


def test_names_stay_text_on_a_narrow_window(show):
    page = show(plan_sections(*renamed(PRINTED, NAMES)), title=NAMES[1], width=400)
    assert page.title() == page.inner_text("h1") == NAMES[1]
    assert set(page.locator(".chart").last.locator(".ytick").all_text_contents()) == set(NAMES)
    assert set(page.locator("table").last.locator("td:first-child").all_text_contents()) == set(NAMES)
    assert page.locator(".chart svg a, table b").count() == 0
    assert page.locator(".yard-screen .yard-legend button").all_text_contents() == sorted(NAMES)
    page.locator(".yard-slider").fill(str(at("10:10")))
    assert f"Humping {NAMES[1]} from R2" in page.inner_text(".yard-screen .yard-board")
    assert page.locator(".yard-picture :is(a, svg b, .yard-card b b)").count() == 0
    assert "1 breach" in page.inner_text("section.bad p")
    assert page.evaluate("document.documentElement.scrollWidth") == 400


def test_eighteen_busy_days_can_be_explored(show, tmp_path):
    scenario = load_scenario("like-set5")
    plan = agents.dispatch(scenario, "greedy")
    page = show(plan_sections(scenario, plan))
    assert (tmp_path / "report.html").stat().st_size < 10_000_000
    assert "keeps every rule" in page.inner_text("section.good p")

    track = page.locator(".chart:has(.updatemenu-header)")
    track.locator(".updatemenu-header").click()
    track.locator(".updatemenu-dropdown-button", has_text="C3").first.click()
    track.locator(".legendtext", has_text="cars on C3").wait_for()

    schedule = page.locator("section:has(h2:text('Schedule')) .chart")
    view = "chart => chart.layout.xaxis.range.map(String)"
    assert schedule.evaluate("chart => chart.data[0].y.filter(row => row.startsWith('Engine')).length") == len(
        plan.outbound
    )
    assert "day 3" in schedule.locator(".xtick").first.text_content()
    schedule.scroll_into_view_if_needed()
    before, box = schedule.evaluate(view), schedule.locator(".nsewdrag, .ewdrag").first.bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + 400, box["y"] + box["height"] / 2, steps=3)
    page.mouse.up()
    after = schedule.evaluate(view)
    assert before[0][:10] == after[0][:10] == after[1][:10] and after[0] < after[1]
