package report_test

import (
	"fmt"
	"testing"
)

func TestLateCopyIsDrawnUnderWay(t *testing.T) {
	page := pageOf(t, "late-copy-unguarded")
	same(t, page.texts(".lanes b"), "CBCF", "AMF a", "AMF b", "harbour")
	inOrder(t, page.texts(".sequence li"),
		"0s AMF b now takes 2s to pass a request on",
		"0s transfer warning 4381/0x3000 CBCF → AMF b",
		"0s WriteReplaceWarningRequest 4381/0x3000 sent, held up AMF b → harbour",
		"1s WriteReplaceWarningRequest 4381/0x3010 AMF a → harbour harbour/1-2: replaced 4381/0x3000, put on air",
		"2s WriteReplaceWarningRequest 4381/0x3000 2s late AMF b → harbour harbour/1-2: replaced 4381/0x3010, put on air")
	inOrder(t, page.texts(".race"), "At 2s, a late copy from AMF b put 4381/0x3000 back on air in harbour/1-2 (un-replaced).")

	// Each copy's track runs through every row from its departure to its arrival.
	var tracks string
	for _, row := range page.find(".sequence li") {
		tracks += fmt.Sprint(len(row.find(".track")))
	}
	same(t, []string{tracks}, "0000001111112211100")
}

func TestLostAndDroppedHaveShapesAndWords(t *testing.T) {
	page := pageOf(t, "lossy-link")
	same(t, page.texts(".lost"), "0s WriteReplaceWarningRequest 4381/0x3000 lost AMF a → harbour")
	same(t, page.values(".lost use", "href"), "#dot", "#cross")
	same(t, page.values(".lost use", "x"), "37.5%", "75%") // from AMF a, to short of the node
	same(t, page.texts(".dropped"), "0s WriteReplaceWarningRequest 4381/0x3000 AMF b → harbour harbour/1-2: duplicate dropped, on air through AMF b")
	same(t, page.values(".dropped use", "href"), "#dot", "#stop")
	same(t, page.values(".dropped use", "x"), "62.5%", "87.5%")
	inOrder(t, page.values(".arrived use", "href"), "#right", "#left")
}

func TestStepsAtOneInstantKeepTheirOrder(t *testing.T) {
	page := pageOf(t, `
network: {amfs: [a], nodes: [{name: n, id: 1, cells: 2}]}
steps:
  - say: First
    send: {id: 4370, serial: 1, text: One}
  - say: Second
    send: {id: 4370, serial: 2, text: Two}
  - say: Third
    fail: n/2
`)
	inOrder(t, page.texts(".sequence li"),
		"0s First", "0s transfer warning 4370/0x0001 CBCF → AMF a",
		"0s Second", "0s transfer warning 4370/0x0002 CBCF → AMF a", "0s WriteReplaceWarningResponse 4370/0x0002 n → AMF a",
		"0s Third", "0s unavailable (failed) in n/2", "0s PWSFailureIndication n → AMF a")
	same(t, page.texts(".remark")) // the CBCF's notes would only repeat its transfers
}

func TestAMFOutage(t *testing.T) {
	rows := pageOf(t, "amf-outage").texts(".fault")
	same(t, rows, "5s AMF a goes down", "5s link to AMF a is down in harbour") // and no retry
}

func TestErrorFollowsItsCause(t *testing.T) {
	same(t, pageOf(t, "bad-request").values(".sequence li", "class"), "arrived", "arrived", "fault", "arrived")
}

func TestThousandNodesFold(t *testing.T) {
	page := pageOf(t, `
network: {amfs: [a, b, c, d, e], nodes: [{name: gnb, id: 1, count: 1000, cells: 2}]}
steps:
  - send: {id: 4370, serial: 1, text: Flood, period: 10s, broadcasts: 3, via: [a, e]}
  - at: 15s
    fail: {cells: gnb-700/2, silent: true}
  - at: 30s
    say: End
`)
	same(t, page.texts(".lanes b"), "CBCF", "AMF a", "AMF b", "AMF c", "2 other AMFs", "gnb-700", "999 other nodes")
	same(t, page.texts(".caveat"), "2 other AMFs share one lane.", "999 other nodes share one lane.")
	inOrder(t, page.texts(".sequence li"),
		"0s WriteReplaceWarningRequest 4370/0x0001 AMF a → 1,000 nodes 2,000 cells of 1,000 nodes: put on air",
		"0s notify scheduled 4370/0x0001 AMF a → CBCF (1,000 times)")
	same(t, page.texts(".block h3"), "1,999 cells of 1,000 nodes", "gnb-700/2 failed at 15s")
	same(t, page.texts(".audit tbody tr"),
		"4370/0x0001 1,999 cells of 1,000 nodes | 3 | 3 | 3 | 3",
		"4370/0x0001 gnb-700/2 | 2 | 3 (+1) | 0 (-2) then failed | 3 (+1)")
}

func TestLongListsSayWhatTheyLeaveOut(t *testing.T) {
	text := "network: {amfs: [a], nodes: [{name: n, id: 1, cells: 120}]}\nsteps:\n"
	for i := range 110 {
		text += fmt.Sprintf("  - {at: %ds, send: {id: 4370, serial: %d, text: Flood, area: {cells: [n/%d]}}}\n", i, i, i+1)
	}
	page := pageOf(t, text+"  - {at: 200s, fail: {cells: n/120, silent: true}}\n")
	same(t, page.texts(".caveat"),
		"Left out: 10 more rows.",
		"The chart leaves out its last 141 rows, from 1m15s on.",
		"Left out: 60 more cells. Those with an outage come first.",
		"Left out: 10 more rows. Wrong figures come first; --csv has all.")
	same(t, page.texts(".block h3")[:2], "n/120 failed at 3m20s", "n/1")
}

func TestFullHistoryEndsTheSequence(t *testing.T) {
	page := pageOf(t, `
network: {amfs: [a], nodes: [{name: gnb, id: 1, count: 100, cells: 300}]}
steps:
  - {at: 0s, send: {id: 4370, serial: 1, text: One}}
  - {at: 1s, send: {id: 4370, serial: 2, text: Two}}
  - {at: 2s, send: {id: 4370, serial: 3, text: Three}}
`)
	inOrder(t, page.texts(".caveat"),
		"The run's history filled up, so later warnings may be missing here.",
		"The run's history was full at 1s: rows at that time are incomplete, and nothing later is drawn.")
	if times := page.texts(".sequence time"); times[len(times)-1] != "1s" {
		t.Errorf("rows at %v", times)
	}
	same(t, page.texts(".block .strip"), "4370/0x0001 1 made", "4370/0x0002 1 made", "4370/0x0003 1 made")
}
