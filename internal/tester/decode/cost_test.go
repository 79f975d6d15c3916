package decode

import (
	"io"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/verdict"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/capture"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// largeNode is a capture of a node with 1000 cells, which
// then gets copies of one warning.
func largeNode(t *testing.T, copies int) (messages tape) {
	node, amf := netip.MustParseAddrPort("10.0.0.1:1"), netip.MustParseAddrPort("10.0.0.2:38412")
	add := func(from, to netip.AddrPort, m ap.Message) {
		pdu, err := ngap.Protocol.Encode(m)
		must(t, err)
		messages = append(messages, capture.Message{Kind: capture.Signalling, Protocol: ngap.Protocol, Time: time.Unix(0, 0), Src: from, Dst: to, PDU: pdu})
	}
	id := cells.NodeID{PLMN: cells.PLMN{0x00, 0xf1, 0x10}, Bits: 22, ID: 1}
	restart := &warning.Restart{Node: id, TAIs: []cells.TAI{{PLMN: id.PLMN, TAC: 1}}}
	for c := range cells.ID(1000) {
		restart.Cells = append(restart.Cells, id.CGI(c))
	}
	add(node, amf, restart)
	for range 1 + copies {
		add(amf, node, &warning.Request{Period: 10, Broadcasts: 5, DCS: new(uint8(1)), Content: append([]byte{1}, make([]byte, 83)...)})
	}
	return messages
}

func TestCopiesShareTheirCells(t *testing.T) {
	messages := largeNode(t, 50)
	x, err := exchange.Read(t.Context(), "f", &messages)
	must(t, err)
	findings, lists := verdict.Judge(x).Findings, map[**exchange.Cell]bool{}
	for _, list := range findings {
		if lists[&list[0].Cells[0]] = true; len(list[0].Cells) != 1000 {
			t.Fatalf("a copy is in %d cells", len(list[0].Cells))
		}
	}
	if len(findings) != 50 || len(lists) != 1 {
		t.Errorf("%d copies have %d lists of cells", len(findings), len(lists))
	}
}

func TestHexOnManyLines(t *testing.T) {
	in := strings.NewReader(strings.Repeat("\n", 1<<20))
	testenv.LimitAllocation(t, 8, func() {
		if err := (Options{}).Run(t.Context(), []string{"-"}, in, io.Discard); err == nil || !strings.Contains(err.Error(), "nothing to decode") {
			t.Errorf("got %v", err)
		}
	})
}
