//go:build interop

package web

import (
	"html"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/pwsim/pwsim/internal/base/httpguard"
)

// chooseFile gives the alert's form a file with this content.
func (b browser) chooseFile(content string) {
	b.Helper()
	file := filepath.Join(b.TempDir(), "alert.xml")
	check(b, os.WriteFile(file, []byte(content), 0o600))
	b.do(chromedp.SetUploadFiles(chromedp.CSS("[name=file]"), []string{file}))
}

func TestInteropPageTakesCAPForBothCores(t *testing.T) {
	const markup = `<img src=x onerror="document.title='broken'"><b>Flood</b>`
	b := browse(t, serve(t, startRun(t, bothCores()), httpguard.Policy{}))
	b.see("#links", "AMF b ✓ 2 of 2 links up.*MME m ✓ 1 of 1 links up")
	b.click("#open-alert")
	b.chooseFile("<html></html>")
	b.see("#alert-refusal", "^Not sent: .*html")
	b.chooseFile(capAlert(elsewhere...))
	b.see("#alert-refusal", "^Not sent: no cell is in the area")
	b.await(inked("alert-canvas", "series-2"), `^[1-9]\d*$`)
	b.see("#replay", "^$")

	b.chooseFile(capAlert(append([]string{"Leave now.", html.EscapeString(markup), ">one<", ">&lt;i>one<"}, expired...)...))
	b.see("#alert-refusal", "^Not sent: the alert expired at 2020")
	b.await(`document.querySelector("#alert .primary").disabled`, "true")
	b.click("[name=replay]")
	b.see("#alert-plan", "^Actual Alert <i>one from office4371 .* for 3 cells"+regexp.QuoteMeta(markup)+"$")
	b.see("#alert-reasons", "replayed as if it were new.*the severity is Extreme.*3 of the network's 8 cells")
	b.await(inked("alert-canvas", "accent"), `^\d{3,}$`)
	b.see("#legend", "^8 ready$")
	b.click("#alert .primary")
	b.see("#said", "Sent through AMF a, AMF b, MME m")
	b.see("#warning", "on air in 3 cells.*"+regexp.QuoteMeta(markup)+".*AMF or MME")
	b.await(`document.querySelectorAll(":is(main, dialog) :is(img, i), blockquote *").length + document.title`, "^0pwsim$")
	b.await(inked("canvas", "series-2"), `^\d{3,}$`)
	b.do(chromedp.SendKeys(chromedp.CSS("#find input"), "moor/1\r"))
	b.see("#cell", `moor/1 On air: 1 broadcast, first from MME m\.eNB · `)

	b.click("#open-alert")
	b.click("#example button")
	b.see("#alert-plan", "4381 exercise for 1 cell")
	b.click("#alert .primary")
	b.see("#warning", "on air in 1 cell.*gas leak")

	b.click("#compose")
	b.see("#via", "AMF a AMF b MME m")
	b.press("To both cores")
	b.click("#send .primary")
	b.see("#warning", "on air in 8 cells.*To both cores")
	b.click("[data-cancel]")
	b.see("#legend", "^8 cancelled$")
}

// cutOff lists the elements that reach past the window, or that hide or scroll a part
// of their content sideways. The text of a field may be longer than the field.
const cutOff = `[...document.querySelectorAll("body *:not(.unseen, input, select, option, textarea, .uplot *)")].filter((e) => {
	const { left, right } = e.getBoundingClientRect(), clips = getComputedStyle(e).overflowX !== "visible" || e.matches("td, th");
	return e.checkVisibility() && (left < 0 || right > document.documentElement.clientWidth || clips && e.scrollWidth > e.clientWidth);
}).map((e) => e.tagName + "#" + e.id + " " + e.textContent.slice(0, 30)).join("; ")`

func TestInteropNothingIsCutOffOnAPhone(t *testing.T) {
	nodes := bothCores()
	nodes[0].Name = "harbour_container_terminal_north_macro_0001"
	server := serve(t, startRun(t, nodes), httpguard.Policy{})
	b := browse(t, server)
	b.do(chromedp.EmulateViewport(375, 740))
	long := capAlert("Leave now.", "See https://example.org/"+strings.Repeat("flood", 20), "Immediate", "Expected", "Observed", "Likely")
	mustAsk(t, server, "/api/v1/amfs/b/faults", `{"kind":"delay","delay_seconds":0.2}`)
	mustAsk(t, server, "/api/v1/alerts", long)
	b.see("#activity", "duplicate.*the link to the node is disturbed")
	b.see("#warning tbody tr", ",.*,")
	b.see("#troubles", "harbour_container")
	b.await(cutOff, "^$")
	b.see("#activity th", "^Time,Event,Warning,AMF or MME,Where,Reason$")

	b.click("#compose")
	b.await(cutOff, "^$")
	b.click("#dismiss")
	b.click("#open-alert")
	b.chooseFile(strings.Replace(long, ">one<", ">"+strings.Repeat("urn.oid.2.49", 8)+"<", 1))
	b.see("#alert-reasons", "3 of the network's 8 cells")
	b.await(cutOff, "^$")
	b.click("#alert-dismiss")

	// The measure does find a column that has to be scrolled to.
	b.await(`document.styleSheets[0].insertRule("#warning table { min-width: 30rem }")`, "^0$")
	b.await(cutOff, "TH# Copies dropped")
}
