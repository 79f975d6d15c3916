package report_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/output/junit"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/scenarios"
)

func TestBroadcastsOverTime(t *testing.T) {
	page := pageOf(t, failing)
	same(t, page.texts(".block h3"), "harbour/1 barred at 25s, resumed at 55s", "harbour/2-3")
	same(t, page.texts(".block .strip"), "4370/0x3000 7 made 3 missed", "4370/0x3000 10 made")
	barred := page.find(".block")[0]
	same(t, barred.values(".bar", "x"), "0%", "10%", "20%", "60%", "70%", "80%", "90%")
	same(t, barred.values("use", "x"), "30%", "40%", "50%")
	same(t, append(barred.values(".outage", "x"), barred.values(".outage", "width")...), "25%", "30%")
	same(t, barred.values(".held", "width"), "90%")
	same(t, page.texts(".axis text"), "0s", "20s", "40s", "1m", "1m20s", "1m40s")
	same(t, page.texts(".caveat"))
}

func TestDayOfRepetitionsShowsWhatWasNotKept(t *testing.T) {
	page := pageOf(t, "until-stopped")
	same(t, page.texts(".block .strip"), "4381/0x3000 86401 made")
	// 50,000 broadcasts of two cells are 25,000 of the day's 86,400 seconds.
	same(t, page.values(".block .bar", "width"), "28.9%")
	same(t, page.values(".block .unknown", "x"), "28.9%")
	same(t, page.texts(".caveat"), "The run's history was full at 6h56m40s, so no broadcast is drawn from then on. The numbers made are those of the whole run.")
	inOrder(t, page.texts(".sequence li"), "24h transfer cancel 4381/0x3000 CBCF → AMF a")
}

func TestFailureComesFirst(t *testing.T) {
	page := pageOf(t, failing)
	same(t, page.texts("title"), "pwsim: test failed")
	same(t, page.texts("h2")[:1], "Expectations")
	same(t, page.texts(".checks tbody th"),
		"✗ not met broadcasts for 4370/0x3000 at 1m40s, line 12", "✓ met starts for 4370/0x3000 at 1m40s, line 11")
	same(t, page.texts(".fact"), "harbour/1 | 10 | ✗ 7", "harbour/2-3 | 10 | 10", "harbour/1-3 | 1 | 1")
	if why := page.texts("pre"); len(why) != 1 || !strings.Contains(why[0], "30.00s harbour/1 missed a broadcast") {
		t.Errorf("explanation: %q", why)
	}
	same(t, page.texts(".audit tbody tr"), "4370/0x3000 harbour/1 | 7 | 10 (+3) | 7 | 10 (+3)", "4370/0x3000 harbour/2-3 | 10 | 10 | 10 | 10")
}

func TestWarningsAndPhones(t *testing.T) {
	page := pageOf(t, "demo")
	inOrder(t, page.texts(".warnings tr"),
		"4396/0x3010 at 1s | Bridge closed. public safety alert · 2 broadcasts · every 2s · concurrent",
		"4352/0x3020 at 2.4s | 地震です Earthquake. Take cover. ETWS earthquake warning · 1 broadcast · primary notification: earthquake+alert+popup")
	inOrder(t, page.texts(".phones tr"), `1s | ana harbour/1 | shows "Bridge closed." 4396/0x3010`)
}

func TestIndexPutsTroubleFirst(t *testing.T) {
	suite := func(name string, verdicts ...junit.Verdict) junit.Suite {
		s := junit.Suite{Name: name}
		for _, v := range verdicts {
			s.Cases = append(s.Cases, junit.Case{Name: "check", Verdict: v, Lines: []string{"why"}})
		}
		return s
	}
	idle := played(t, "name: idle\nnetwork: {amfs: [a], nodes: [{name: n, id: 1, cells: 1}]}\nsteps: [{say: Hello}]")
	page, _ := render(t, []*play.Result{played(t, "late-copy-unguarded"), played(t, failing), idle},
		suite("crash", junit.Broke), suite("later", junit.Skipped), suite("conformance", junit.Passed, junit.Failed, junit.Skipped))
	same(t, page.texts("nav h1"), "pwsim: 1 passed, 2 failed, 1 skipped, 1 broke, 1 unchecked")
	same(t, page.texts("nav tbody tr"),
		"✗ failed | test · 1 of 2 expectations not met",
		"! broke | crash · why",
		"✗ failed | conformance · 3 checks",
		"✓ passed | late-copy-unguarded · 3 expectations met Without a memory, the old alert comes back",
		"– unchecked | idle · expects nothing, so it cannot fail",
		"– skipped | later · why")
	same(t, page.texts(".cases tbody tr"), "✓ passed | check | why", "✗ failed | check | why", "– skipped | check | why")
}

func TestBuiltInsMakeOneRepeatableSelfContainedPage(t *testing.T) {
	var first, second []*play.Result
	for _, name := range scenarios.Names() {
		first, second = append(first, played(t, name)), append(second, played(t, name))
	}
	page, source := render(t, first)
	if _, again := render(t, second); again != source {
		t.Error("two runs gave different pages")
	}
	same(t, page.texts("nav a"), scenarios.Names()...)
	ids := page.values("*", "id")
	for _, e := range page.find("*") {
		href, links := e.attrs["href"]
		if id, local := strings.CutPrefix(href, "#"); e.name == "script" || e.attrs["src"] != "" || links && (!local || !slices.Contains(ids, id)) {
			t.Errorf("<%s %v> needs something that is not in the page", e.name, e.attrs)
		}
	}
	for _, junk := range []string{"ZgotmplZ", "NaN", "%!", "@import"} {
		if strings.Contains(source, junk) {
			t.Errorf("the page contains %s", junk)
		}
	}
}

func TestHostileTextStaysText(t *testing.T) {
	const markup = `</q></svg><script>alert(1)</script><img src=x onerror='y'>&amp;{{.}}`
	r := played(t, strings.ReplaceAll(`
description: "TEXT"
network: {amfs: [a], nodes: [{name: n, id: 1, cells: 1}]}
phones: [{name: ana, cell: n/1}]
steps:
  - say: "TEXT"
    send: {id: 4370, serial: 1, text: "TEXT"}
  - at: 5s
    expect:
      phone: {name: ana, id: 4370, serial: 1, text: other}
`, "TEXT", markup+`\u202e\x1b`))
	r.Scenario.Name, r.Scenario.File = markup+"\x1b", markup+"\x00"
	r.Scenario.Network.AMFs[0].Name = markup + "\x1b"
	page, source := render(t, []*play.Result{r}, junit.Suite{Name: markup, Cases: []junit.Case{{Name: markup, Lines: []string{markup + "\x1b"}}, {}}})
	for _, path := range []string{"nav a", "article h1", "header p", "q", ".say", ".lanes", ".phones tbody", ".fact", "pre", ".cases tbody"} {
		if texts := page.texts(path); len(texts) == 0 || !strings.Contains(texts[0], markup) {
			t.Errorf("%s reads %q", path, texts)
		}
	}
	if len(page.find("script"))+len(page.find("img")) > 0 || strings.ContainsAny(source, "\x00\x1b\u202e") {
		t.Error("markup or a control character got through")
	}
}
