"""Congruent forms link to one another."""


def test_a_form_links_to_the_form_of_the_raised_level(form_site):
    for label, other in [("F3-53.a-a", "F3-106.a-a"), ("F3-106.a-a", "F3-53.a-a")]:
        assert f"{other} modulo a prime above 5, at 3, 5, 7" in form_site.words(label)
        assert other in form_site.words(f"{label}/congruences")
        found = form_site.get(f"{label}/congruences", format="json").json()["congruences"]
        assert (other, 5) in [(each["form"], each["prime"]) for each in found]


def test_a_form_that_is_not_stored_leads_to_its_own_page(form_site):
    assert form_site.get("F3-9001.a-a/congruences", 302).headers["location"] == "/F3-9001.a-a"
