//go:build interop

package web

import (
	"regexp"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/httpguard"
)

// inked is how many of a canvas's pixels have the colour of a mark.
func inked(canvas, tone string) string {
	return `(() => {
		const canvas = document.getElementById("` + canvas + `"), { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height, {});
		const hex = getComputedStyle(canvas).getPropertyValue("--` + tone + `"), rgb = [1, 3, 5].map((i) => parseInt(hex.substr(i, 2), 16));
		return data.filter((_, i) => i % 4 === 3 && data[i] === 255 && rgb.every((v, j) => data[i - 3 + j] === v)).length;
	})()`
}

func TestInteropPageSendsCountsAndFails(t *testing.T) {
	const markup = `<img src=x onerror="document.title='broken'"><b>Flood</b> &amp;`
	nodes := sixCells()
	nodes[1].Name = "<i>ridge"
	b := browse(t, serve(t, startRun(t, nodes), httpguard.Policy{}))
	b.see("#links", "AMF a ✓ 2 of 2 links up.*AMF b ✓ 2 of 2 links up")
	b.see("#legend", "^6 ready$")

	b.click("#compose")
	b.press(markup)
	b.do(chromedp.SetValue(chromedp.CSS("[name=period]"), "1"), chromedp.SetValue(chromedp.CSS("[name=form]"), "tacs"))
	b.do(chromedp.SendKeys(chromedp.CSS("[name=list]"), "1, 3"))
	b.click("#send .primary")
	b.see("#warning blockquote", "^"+regexp.QuoteMeta(markup)+"$")
	b.see("#activity", "<i>ridge|harbour")
	b.await(`document.querySelectorAll("main img, main i, blockquote *").length + document.title`, "^0pwsim$")
	b.see("#legend", "^5 on air1 outside the area$")
	first := b.see("#cell", `harbour/1 On air: (\d+) broadcasts?, first from AMF [ab], 1 copy dropped`)[1]
	b.await(`document.getElementById("cell").textContent.match(/On air: (\d+)/)[1] > `+first, "true")
	b.await(inked("canvas", "accent"), `^\d{3,}$`)
	b.await(inked("canvas", "bad"), "^0$")

	b.click("[data-fault=fail]")
	b.see("#cell", "harbour/1 The cell is failed. Lost in a fault")
	b.see("#legend", "^1 failed4 on air")
	b.await(inked("canvas", "bad"), `^\d{3,}$`)
	b.click("[data-fault=restart]")
	b.see("#legend", "^5 on air") // the CBCF has reloaded it

	b.click("[data-cancel]")
	b.see("#legend", "^5 cancelled")
	b.click("[data-key='outside the area']")
	b.see("#cell", "harbour/4 Not broadcast: the cell is outside the warning's area")
	b.click("[data-key=cancelled]")
	b.see("#cell", "<i>ridge/1 Cancelled")
}

func TestInteropPageByKeyboardWithATokenOnAPhone(t *testing.T) {
	nodes := sixCells()
	for i, node := range nodes {
		for j := range node.Cells {
			node.Cells[j].Position = &cells.Position{Lat: 53.5 + 0.01*float64(i), Lon: 10 - 0.01*float64(j)}
		}
	}
	server := serve(t, startRun(t, nodes), httpguard.Policy{Token: "secret"})
	b := browse(t, server)
	b.do(chromedp.EmulateViewport(360, 740))
	b.see("#cell", "harbour/1 Ready")

	b.tabTo("#compose")
	b.press(kb.Enter, "By keyboard")
	b.tabTo("[name=via][value=a]")
	b.press(" ")
	b.tabTo("#send .primary")
	b.press(kb.Enter)
	b.see("#refusal", "needs the server's token")
	b.press(kb.Escape)
	b.tabTo("#token")
	b.press("secret", kb.Tab, kb.Enter)
	b.tabTo("#send .primary")
	b.press(kb.Enter)
	b.see("#warning", "on air in 6 cells.*By keyboard")

	b.tabTo("#canvas")
	for _, step := range [][2]string{
		{kb.ArrowLeft, "harbour/2"}, {kb.ArrowUp, "ridge/2"}, {kb.ArrowRight, "ridge/1"}, {kb.ArrowDown, "harbour/1"}, // by the compass
		{kb.End, "ridge/2"}, {"+" + kb.PageUp, "ridge/1"},
	} {
		b.press(step[0])
		b.see("#spoken", "^"+step[1]+" On air: .* first from AMF b")
	}
	b.press(kb.Enter, kb.Enter)
	b.see("#cell", "ridge/1 The cell is failed")
	b.tabTo("[data-layout=grid]")
	b.press(kb.Enter)
	b.tabTo("#find input")
	b.press("harbour/3", kb.Enter, kb.ArrowRight)
	b.see("#cell", "harbour/4")
	b.await("document.documentElement.scrollWidth <= innerWidth", "true")

	next := startRun(t, sixCells()[1:])
	next.Latency = func() []LatencyPoint {
		return []LatencyPoint{{time.Now(), "response", time.Millisecond, 4 * time.Millisecond}}
	}
	server.Serve(next)
	b.see("#legend", "^2 ready$")
	b.see("#warning", "No warning yet")
	b.see("#latency", "response: 1 / 4")
	check(t, server.Close())
	b.see("#offline", "pwsim does not answer")
}
