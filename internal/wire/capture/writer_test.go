package capture

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"runtime"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/internal/wire/ap"

	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// written returns the file that a sequence of calls makes.
func written(t testing.TB, calls func(*Writer) error) []byte {
	t.Helper()
	var file bytes.Buffer
	w := NewWriter(&file)
	if err := errors.Join(calls(w), w.Flush()); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func sample(t testing.TB) []byte {
	return written(t, func(w *Writer) error {
		return errors.Join(
			w.Signalling(start, ngap.Protocol, "harbour", "a", false, request),
			w.Signalling(start.Add(1), ngap.Protocol, "harbour", "b", false, request),
			w.Signalling(start.Add(2), ngap.Protocol, "hill", "a", true, cancel),
			w.Signalling(start.Add(3), ngap.Protocol, "harbour", "a", false, bytes.Repeat([]byte{0xff}, 2*maxFragment+1)),
			w.Paging(start.Add(4), []byte{0x10}),
			w.SIB(start.Add(5), true, unhex("0020110030010180")),
			w.SIBFrom(start.Add(6), "hill", false, unhex("0010110030010180")),
		)
	})
}

func TestWrittenFileReadsBack(t *testing.T) {
	messages, stats := mustRead(t, sample(t))
	var got []string
	for _, m := range messages {
		where := fmt.Sprint(m.Src, " > ", m.Dst)
		if m.Kind == SIB {
			where = fmt.Sprint(m.Src.Addr(), " LTE ", m.LTE)
		}
		got = append(got, fmt.Sprintf("%d %s %s %.2x (%d)", m.Frame, m.Time.Sub(start), where, m.PDU, len(m.PDU)))
	}
	want := []string{
		"1 0s 172.16.0.1:38412 > 10.0.0.1:49152 0033 (37)",
		"2 1ns 172.16.0.2:38412 > 10.0.0.1:49152 0033 (37)",
		"3 2ns 10.0.0.2:49152 > 172.16.0.1:38412 0020 (19)",
		"6 3ns 172.16.0.1:38412 > 10.0.0.1:49152 ffff (2905)",
		"8 5ns invalid IP LTE true 0020 (8)",
		"9 6ns 10.0.0.2 LTE false 0010 (8)",
	}
	if diff := cmp.Diff(want, got); diff != "" || stats != (Stats{Frames: 9}) {
		t.Errorf("%+v\n%s", stats, diff)
	}
}

func TestEachProtocolHasItsPortAndPPID(t *testing.T) {
	s1ap, sbcap := &ap.Protocol{Name: "S1AP", Port: 36412, PPID: 18}, &ap.Protocol{Name: "SBc-AP", Port: 29168, PPID: 24}
	file := written(t, func(w *Writer) error {
		return errors.Join(
			w.Signalling(start, s1ap, "n", "a", false, request),
			w.Signalling(start, ngap.Protocol, "n", "a", false, request),
			w.Signalling(start, &ap.Protocol{Port: 29168}, "n", "a", true, cancel),
		)
	})
	if want := sctpBetween(36412, 49152, 2, chunk(0, whole, wire(uint64(0), uint32(18), request))); !bytes.Contains(file, want) {
		t.Errorf("%x lacks the packet %x", file, want)
	}
	for want, protocols := range map[string][]*ap.Protocol{
		"NGAP ":             {ngap.Protocol},
		"S1AP ":             {s1ap},
		"S1AP NGAP SBc-AP ": {sbcap, ngap.Protocol, s1ap},
	} {
		r, err := NewReader(bytes.NewReader(file), protocols...)
		var got string
		for err == nil {
			var m Message
			if m, err = r.Next(); err == nil {
				got += m.Protocol.Name + " "
			}
		}
		if got != want || !errors.Is(err, io.EOF) {
			t.Errorf("read %q and then %v, want %q", got, err, want)
		}
	}
}

func TestFileDependsOnTheCallsAlone(t *testing.T) {
	file := sample(t)
	if !bytes.Equal(file, sample(t)) || bytes.Contains(file, []byte(runtime.GOOS)) || bytes.Contains(file, []byte(runtime.GOARCH)) {
		t.Error("the file varies between runs, or names the host's system")
	}
}

func TestPacketsKeepNothingOfEarlierOnes(t *testing.T) {
	file := written(t, func(w *Writer) error {
		return errors.Join(w.Signalling(start, ngap.Protocol, "n", "a", false, bytes.Repeat([]byte{0xff}, 100)), w.Signalling(start, ngap.Protocol, "n", "a", false, request))
	})
	if want := sctpBetween(38412, 49152, 2, data(whole, 1, 1, request)); !bytes.Contains(file, want) {
		t.Errorf("%x lacks the packet %x", file, want)
	}
}

func TestWriteErrorsStay(t *testing.T) {
	in, out := io.Pipe()
	full := errors.New("disk full")
	in.CloseWithError(full)
	w := NewWriter(out)
	for i, err := range []error{w.Signalling(start, ngap.Protocol, "n", "a", true, make([]byte, 1<<16)), w.SIB(start, false, cancel), w.Paging(start, cancel), w.Flush()} {
		if !errors.Is(err, full) {
			t.Errorf("call %d: %v", i, err)
		}
	}
}

func TestWriterRefuses(t *testing.T) {
	w := NewWriter(io.Discard)
	w.nodes.size = 1
	if w.Signalling(start, ngap.Protocol, "one", "a", true, nil) == nil {
		t.Error("an empty message was taken")
	}
	if first, second := w.Signalling(start, ngap.Protocol, "one", "a", true, cancel), w.Signalling(start, ngap.Protocol, "two", "a", true, cancel); first != nil || second == nil {
		t.Errorf("with one address: %v, then %v", first, second)
	}
}

func BenchmarkWriteN2(b *testing.B) {
	w := NewWriter(io.Discard)
	b.ReportAllocs()
	for b.Loop() {
		if err := w.Signalling(start.Add(time.Second), ngap.Protocol, "harbour", "a", false, request); err != nil {
			b.Fatal(err)
		}
	}
}
