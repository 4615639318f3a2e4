from dataclasses import replace
from xml.etree.ElementTree import fromstring

from paper_checks.report import junit_report

# What junit-10.xsd, of Jenkins' xUnit plugin, demands of the elements that we write: the required
# attributes, some optional ones, and the content, in any order. These attributes take any text.
JUNIT_10 = {
    "testsuites": ("", "name tests failures errors", "testsuite"),
    "testsuite": ("name tests failures errors", "skipped", "properties testcase system-out"),
    "properties": ("", "", "property"),
    "property": ("name value", "", ""),
    "testcase": ("name", "classname", "failure error skipped system-out"),
    **dict.fromkeys(("failure", "error", "skipped"), ("", "type message", "text")),
    "system-out": ("", "", "text"),
}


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
    assert cases[0].get("classname").endswith(r"</script> &amp; ]]> \x00\x1b\udc80")
    assert cases[0].find("system-out").text.startswith(cases[0].get("classname") + ":7:1\n")


def test_the_document_keeps_to_the_schema(report, marked_up):
    for root in map(parsed, (report, marked_up)):
        assert root.tag == "testsuites"
        assert {element.tag for element in root.iter()} == JUNIT_10.keys()
        for element in root.iter():
            required, optional, children = (set(x.split()) for x in JUNIT_10[element.tag])
            assert required <= element.attrib.keys() <= required | optional, element.tag
            assert {child.tag for child in element} <= children, element.tag
            assert "text" in children or not (element.text or "").strip(), element.tag
            assert element.tag != "property" or not element.text
