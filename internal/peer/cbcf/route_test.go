package cbcf

import (
	"errors"
	"fmt"
	"testing"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning"
)

// destinations is a Host that notes which peers get transfers.
type destinations []int

func (d *destinations) Transfer(_ TransferID, amf int, _ Order) { *d = append(*d, amf) }

func TestEachKindOfCoreGetsItsOwnOrders(t *testing.T) {
	enb := cells.NodeID{PLMN: node.PLMN, RAT: cells.EUTRA, ENB: true, Bits: 20, ID: 9}
	peers := []AMF{{Name: "a", Own: true}, {Name: "m", Own: true, MME: true}, {Name: "b", Own: true}, {Name: "n", Own: true, MME: true}}
	for _, c := range []struct {
		area     cells.Area
		target   Target
		failover bool
		want     destinations
	}{
		{byTAC(1), Target{}, false, destinations{0, 2, 1, 3}},
		{byTAC(1), Target{}, true, destinations{0, 1}},
		{byCell(1), Target{}, false, destinations{0, 2}},
		{byTAC(1), Target{Nodes: []cells.NodeID{enb}}, true, destinations{1}},
		{byTAC(1), Target{ENBs: true}, false, destinations{1, 3}},
	} {
		var got destinations
		w := flood(c.area)
		w.Target = c.target
		check(t, testenv.Must(NewCore(peers, Config{}, &got)).submitAll(0, []Order{testenv.Must(w.Order())}, Via{Failover: c.failover}, Untracked))
		equal(t, got, c.want)
	}

	// A reload for an eNB fails over to the other MME, not to an AMF.
	var got destinations
	core := testenv.Must(NewCore(peers, Config{}, &got))
	testenv.Must(core.Submit(0, flood(cells.Area{}), Via{AMFs: []int{1}}))
	core.Answered(0, 1, Receipt{}, nil)
	core.Notified(0, 1, Notification{Message: &warning.Restart{Node: enb, Cells: []cells.CGI{enb.CGI(1)}, TAIs: byTAC(1).TAIs}}, nil)
	core.Answered(0, 2, Receipt{}, errors.New("down"))
	equal(t, got, destinations{1, 1, 3})
}

func TestABatchWithARealAlertSendsNothing(t *testing.T) {
	var got destinations
	test, actual := flood(byTAC(1)), flood(byTAC(1))
	actual.Key.MessageID = 4371
	err := testenv.Must(NewCore([]AMF{{Name: "a"}}, Config{}, &got)).submitAll(0, []Order{testenv.Must(test.Order()), testenv.Must(actual.Order())}, Via{}, Untracked)
	equal(t, []bool{errors.Is(err, ErrRealAlert), got == nil}, []bool{true, true})
}

func TestAnUpdatesCancelsWaitForItsWarningsAtTheSameKindOfCore(t *testing.T) {
	var got destinations
	var ends []string
	core := testenv.Must(NewCore([]AMF{{Name: "a", Own: true}, {Name: "m", Own: true, MME: true}}, Config{}, &got))
	orders := []Order{testenv.Must(Cancel{Key: otherKey}.Order()), testenv.Must(flood(cells.Area{}).Order())}
	check(t, core.submitAll(0, orders, Via{}, func(o Order) func(Event) {
		return func(e Event) {
			if e.Kind == Done {
				ends = append(ends, fmt.Sprint(o.Key == key, e.Err == nil, errors.Is(e.Err, ErrWithheld)))
			}
		}
	}))
	equal(t, got, destinations{0, 1})
	core.Answered(0, 1, Receipt{}, nil)
	equal(t, got, destinations{0, 1, 0})
	core.Answered(0, 2, Receipt{}, errRefused)
	core.Answered(0, 3, Receipt{}, nil)
	equal(t, got, destinations{0, 1, 0})
	equal(t, ends, []string{"true true false", "true false false", "false false true", "false true false"})
}

func TestANarrowedOrderNamesOnlyTheNodesOfItsCells(t *testing.T) {
	w := flood(cells.Area{Form: cells.ByCell, Cells: []cells.CGI{node.CGI(1), node.CGI(2), far.CGI(1)}})
	w.Target.Nodes = []cells.NodeID{node, far}
	whole := testenv.Must(w.Order())
	narrowed := whole.Within(byCell(2).Cells)
	equal(t, narrowed.Area(), byCell(2))
	equal(t, narrowed.Target.Nodes, []cells.NodeID{node})
	equal(t, []int{len(whole.Area().Cells), len(whole.Target.Nodes)}, []int{3, 2})
}

// A long cell list goes as several requests with one key.
func TestEachPartOfAWarningKeepsItsOwnCells(t *testing.T) {
	r := newRig(Config{})
	r.do(flood(byCell(1, 2)))
	r.do(flood(byCell(3)))
	r.hear(0, &warning.Response{Key: key, Completed: listing(1, 2, 3)})
	r.restart(0, 2)
	r.answer(nil)
	equal(t, len(r.reloads()), 1)
	equal(t, r.reloads()[0].Area, byCell(2))

	// After a gap, only the cell that has not confirmed is asked again.
	r.Resubscribed(r.now, 0)
	r.answer(nil)
	r.answer(nil)
	r.hear(0, &warning.Response{Key: key, Completed: listing(1, 3)})
	r.events = nil
	r.Advance(refreshTimes[1])
	r.now = refreshTimes[1]
	r.answer(nil)
	var asked []cells.CGI
	for _, e := range r.events {
		if equal(t, e.Err, nil); e.Kind == Refresh {
			asked = append(asked, e.Order.Area().Cells...)
		}
	}
	equal(t, asked, byCell(2).Cells)
}
