from dataclasses import replace
from xml.etree.ElementTree import fromstring

from paper_checks.report import junit_report


def parsed(report):
    return fromstring(junit_report(report).encode())


def test_each_verdict_has_its_outcome(report):
    suite = parsed(report).find("testsuite")
    outcomes = {case.get("name").split()[0]: case[0].tag for case in suite.iter("testcase")}
    assert outcomes == {
        **dict.fromkeys(["(14)", "(44)", "(47)", "(71)", "(72)"], "system-out"),
        **{"(1)": "skipped", "(94)": "skipped", "(X1)": "failure", "(X2)": "error"},
    }
    assert [suite.get(x) for x in ("tests", "failures", "errors", "skipped")] == list("9112")
    assert report["X1"].counterexample.left in suite.find("testcase/failure").text
    assert suite.find("properties/property[@name='command']").get("value") == report.command


def test_a_run_without_a_usable_sample_is_no_success(report):
    empty = replace(report, results=(report["1"],), samples=0)
    assert empty.exit_code == 3 and parsed(empty).get("errors") == "1"


def test_user_text_stays_text_and_names_stay_distinct(marked_up):
    cases = list(parsed(marked_up).iter("testcase"))
    assert len({case.get("name") for case in cases}) == len(marked_up.results)
    assert cases[0].get("file").endswith(r"</script> &amp; ]]> \x00\x1b\udc80")
    assert cases[0].get("line") == "7"
