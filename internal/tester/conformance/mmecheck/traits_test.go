package mmecheck

import (
	"bytes"
	"encoding/hex"
	"slices"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

func routes(change func(*order)) traits { return traits{route: change} }

func relays(change func(*order)) traits { return traits{relay: change} }

// alters changes one type of request on its way to the eNBs.
func alters[M warning.Message](change func(M)) traits {
	return relays(func(o *order) {
		if m, ok := o.message.(M); ok {
			change(m)
		}
	})
}

// refuses gives a cause to the requests of one type that match.
func refuses[M warning.Message](cause sbcap.Cause, when func(M) bool) traits {
	return routes(func(o *order) {
		if m, ok := o.message.(M); ok && when(m) {
			o.outcome.Cause = cause
		}
	})
}

func always[M any](M) bool { return true }

func longPeriod(w *warning.Request) bool { return w.Period > 4095 }

func stopsAll(m *warning.Cancel) bool { return m.All }

// hears handles one type of message from the eNBs, and reports true if that is all.
func hears[M ap.Message](do func(*testMME, *testENB, M) bool) traits {
	return traits{fromENB: func(m *testMME, n *testENB, message ap.Message) bool {
		wanted, ok := message.(M)
		return ok && do(m, n, wanted)
	}}
}

func drops[M ap.Message]() traits { return hears(func(*testMME, *testENB, M) bool { return true }) }

func refusesSetup(when func(*ap.SetupRequest) bool) traits {
	return hears(func(m *testMME, n *testENB, setup *ap.SetupRequest) bool {
		if when(setup) {
			m.refuseSetup(n)
		}
		return when(setup)
	})
}

// rewrites replaces the octets of one type of message. An empty result is not sent.
func rewrites[M ap.Message](change func(M, []byte) []byte) func(ap.Message, []byte) [][]byte {
	return func(message ap.Message, pdu []byte) [][]byte {
		if m, ok := message.(M); ok {
			pdu = change(m, pdu)
		}
		if len(pdu) == 0 {
			return nil
		}
		return [][]byte{pdu}
	}
}

// says changes one type of message on its way to the CBCs.
func says[M ap.Message](change func(M)) traits {
	return traits{toCBC: rewrites(func(_ M, pdu []byte) []byte {
		m := sbcap.Receive(pdu).Message.(M)
		change(m)
		return testenv.Must(sbcap.Encode(m))
	})}
}

// faulty handles the requests whose fault has these words, and reports true if that is all.
func faulty(words string, do func(*testMME, *sbcap.Received, []byte) bool) traits {
	return traits{fromCBC: func(m *testMME, got *sbcap.Received, pdu []byte) bool {
		return got.Err != nil && bytes.Contains([]byte(got.Err.Error()), []byte(words)) && do(m, got, pdu)
	}}
}

// replies answers such requests with another message, or with none.
func replies(words string, reply func(*sbcap.Received) ap.Message) traits {
	return faulty(words, func(_ *testMME, got *sbcap.Received, _ []byte) bool {
		got.Message, got.Reply = nil, reply(got)
		return false
	})
}

func withCause(cause sbcap.Cause) func(*sbcap.Received) ap.Message {
	return func(got *sbcap.Received) ap.Message {
		return &sbcap.Response{Outcome: sbcap.Outcome{Key: got.Key, Cause: cause}}
	}
}

func silence(*sbcap.Received) ap.Message { return nil }

func objection(*sbcap.Received) ap.Message {
	return &sbcap.ErrorIndication{Cause: new(sbcap.CauseRejectSyntax)}
}

// mends executes such requests after repairing their IEs.
func mends(words string, repair func([]ap.Field) []ap.Field) traits {
	return faulty(words, func(_ *testMME, got *sbcap.Received, pdu []byte) bool {
		*got = sbcap.Receive(withFields(repair)(pdu))
		return false
	})
}

func inserting(at int, id ap.IEID) func([]ap.Field) []ap.Field {
	return func(f []ap.Field) []ap.Field { return slices.Insert(f, at, ap.Field{ID: id, Value: []byte{0, 0}}) }
}

// wideCellIDs lays out a list of cells as a real MME was seen to: it gives each
// cell id 32 bits, and starts the next item on a new octet.
func wideCellIDs(m *sbcap.Indication, pdu []byte) []byte {
	list := m.EPS.ByCell
	if len(list) == 0 {
		return pdu
	}
	value := []byte{0x40, 0, byte(len(list) - 1)}
	for _, c := range list {
		id := c.CGI.Identity << 4
		value = slices.Concat(value, []byte{0}, c.CGI.PLMN[:], []byte{byte(id >> 24), byte(id >> 16), byte(id >> 8), byte(id)})
	}
	return withFields(func(f []ap.Field) []ap.Field { f[2].Value = value; return f })(pdu)
}

func octets(s string) []byte { return testenv.Must(hex.DecodeString(s)) }

// illegalTimeToWait sends the S1 Setup Failure of a real MME.
var illegalTimeToWait = rewrites(func(*ap.SetupFailure, []byte) []byte { return octets("4011000d00000200024001450041400160") })

// earthquakePDU is an ETWS primary notification for every cell.
var earthquakePDU = octets("00240021000005006f00021100007000020040007200020005007300020001007440020180")

func earthquake() traits {
	return traits{toENB: rewrites(func(*warning.Request, []byte) []byte { return earthquakePDU })}
}
