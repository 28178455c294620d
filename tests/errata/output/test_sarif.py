from errata.output.sarif import sarif
from verifier.catalogue import entry
from verifier.model.findings import Evidence, Finding


def test_a_message_has_no_placeholder_and_no_link():
    finding = Finding("syntax", "error", "i in {0} is unused in sum[i](x)", None)
    message = sarif(Evidence((finding,)))["runs"][0]["results"][0]["message"]
    assert message == {"text": "i in {{0}} is unused in sum[i] (x)"}


def test_a_rule_is_explained_from_the_catalogue():
    findings = (Finding("unused", "warning", "x"), Finding("limit", "error", "y")) * 2
    limit, unused = sarif(Evidence(findings))["runs"][0]["tool"]["driver"]["rules"]
    assert (limit["id"], unused["id"]) == ("limit", "unused")
    assert unused["shortDescription"] == {"text": entry("unused").summary}
    assert entry("unused").why in unused["help"]["text"]
    assert "Limits (notes/trust.md)" in limit["fullDescription"]["text"]
