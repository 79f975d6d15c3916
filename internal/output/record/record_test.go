package record

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/ran"
)

// smallDisk takes some octets, then fails in the middle of a write.
type smallDisk struct {
	io.Writer
	room int
}

func (d *smallDisk) Write(p []byte) (int, error) {
	n, _ := d.Writer.Write(p[:min(len(p), d.room)])
	if d.room -= n; n < len(p) {
		return n, errors.New("no space left on device")
	}
	return n, nil
}

func TestAFullDiskLeavesWholeLinesAndAnError(t *testing.T) {
	path, told := filepath.Join(t.TempDir(), "events.jsonl"), 0
	r, err := Open(Options{Events: path, Kinds: ran.EventFailure, OnError: func(error) { told++ }})
	if err != nil {
		t.Fatal(err)
	}
	r.events.out = &smallDisk{r.events.out, flushSize * 3 / 2}
	for range 5000 {
		r.Event(ran.Event{Kind: ran.EventFailure, Node: "n"})
		r.Event(ran.Event{Kind: ran.EventRestart, Node: "n"})
	}
	if err := r.Close(); told != 1 || err == nil || !strings.Contains(err.Error(), path) {
		t.Errorf("told %d times; error %v", told, err)
	}
	data, err := os.ReadFile(path)
	if text := string(data); err != nil || !strings.HasSuffix(text, "}\n") || strings.Contains(text, "restart") {
		t.Errorf("%d octets, ending %q; %v", len(text), text[max(0, len(text)-50):], err)
	}
}
