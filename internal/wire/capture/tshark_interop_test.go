//go:build interop

package capture

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/ngap/ngaptest"
	"github.com/pwsim/pwsim/internal/wire/sib"
)

// tshark returns a line of fields for each frame that matches the filter. It makes
// two passes, without which it shows no text for a warning of one segment.
func tshark(t *testing.T, file []byte, filter string, fields ...string) []string {
	t.Helper()
	return runTshark(t, file, []string{"-2", "-Y", filter}, fields...)
}

// runTshark changes no settings but to switch the checksum checks on.
func runTshark(t *testing.T, file []byte, args []string, fields ...string) []string {
	t.Helper()
	dir := t.TempDir()
	name := filepath.Join(dir, "capture")
	if err := os.WriteFile(name, file, 0o600); err != nil {
		t.Fatal(err)
	}
	args = append(args, "-r", name, "-o", "ip.check_checksum:TRUE", "-o", "sctp.checksum:CRC-32C", "-T", "fields", "-E", "separator=/s")
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "tshark"), args...)
	cmd.Env = append(os.Environ(), "WIRESHARK_CONFIG_DIR="+dir)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("tshark: %v\n%s", err, &stderr)
	}
	return strings.FieldsFunc(string(out), func(r rune) bool { return r == '\n' })
}

const faulty = "_ws.malformed || _ws.expert.severity >= warning || sctp.retransmission || ip.checksum.status ~= 1 || sctp.checksum.status ~= 1"

func faults(t *testing.T, file []byte) []string {
	t.Helper()
	return tshark(t, file, faulty, "frame.number", "_ws.expert.message")
}

func wantClean(t *testing.T, file []byte) {
	t.Helper()
	if found := faults(t, file); len(found) > 0 {
		t.Errorf("tshark objects to %d frames: %q", len(found), found[:min(10, len(found))])
	}
}

func TestInteropN2(t *testing.T) {
	response := ngaptest.PDU(t, "cellIDBroadcastNR")
	var want []string
	file := written(t, func(w *Writer) (err error) {
		for node := range 300 {
			for _, amf := range []string{"a", "b"} {
				name := strconv.Itoa(node)
				err = errors.Join(err, w.Signalling(start, ngap.Protocol, name, amf, false, request), w.Signalling(start, ngap.Protocol, name, amf, true, response), w.Signalling(start, ngap.Protocol, name, amf, false, cancel))
				want = append(want, "51", "51", "32")
			}
		}
		want = append(want, "51")
		return errors.Join(err, w.Signalling(start, ngap.Protocol, "0", "a", false, ngaptest.PDU(t, "nr2048")))
	})
	wantClean(t, file)
	if diff := cmp.Diff(want, tshark(t, file, "ngap", "ngap.procedureCode")); diff != "" {
		t.Error(diff)
	}

	file[bytes.Index(file, cancel)+len(cancel)-1]++
	if found := faults(t, file); len(found) != 1 {
		t.Errorf("one changed octet gives the faults %q", found)
	}
}

// One pass over this request takes Wireshark's NGAP dissector about ten seconds.
func TestInteropLargestRequest(t *testing.T) {
	file := written(t, func(w *Writer) error {
		return w.Signalling(start, ngap.Protocol, "n", "a", false, ngaptest.PDU(t, "nr65535"))
	})
	got := runTshark(t, file, []string{"-Y", "ngap || " + faulty}, "ngap.nR_CGIListForWarning", "sctp.checksum.status", "_ws.expert.message")
	if want := []string{"65535 1 "}; !slices.Equal(got, want) {
		t.Errorf("tshark shows %q, want %q", got, want)
	}
}

// Every cell sends the same segments, side by side or some slots apart, and does
// so again in each pass.
func TestInteropWarningText(t *testing.T) {
	area, err := cbs.Coordinates{
		MaxWait:  new(uint8(30)),
		Circles:  []cbs.Circle{{Centre: cells.Position{Lat: 52.5, Lon: 13.4}, Radius: 5000}},
		Polygons: []cbs.Polygon{{{Lat: 1, Lon: 2}, {Lat: 3, Lon: 4}, {Lat: 5, Lon: 1}}},
	}.Encode()
	if err != nil {
		t.Fatal(err)
	}
	texts := []string{"Flood at the harbour: 5€ [now]", "地震警報 test", strings.Repeat("Move_to_high_ground_", 60), strings.Repeat("津波", 300)}
	for kind, field := range map[sib.Type]string{sib.SIB7: "nr-rrc", sib.SIB8: "nr-rrc", sib.SIB11: "lte-rrc", sib.SIB12: "lte-rrc"} {
		t.Run(kind.String(), func(t *testing.T) {
			var want []string
			file := written(t, func(w *Writer) error {
				for _, text := range texts {
					for _, coordinates := range [][]byte{nil, area} {
						want = append(want, text)
						if err := broadcast(w, kind, uint16(len(want)), text, coordinates); err != nil {
							return err
						}
					}
				}
				return nil
			})
			wantClean(t, file)
			pages := field + ".warningMessageSegment.decoded_page"
			var got []string
			for _, line := range tshark(t, file, pages, pages) {
				got = append(got, strings.ReplaceAll(line, ",", ""))
			}
			if diff := cmp.Diff(slices.Compact(want), slices.Compact(got)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func broadcast(w *Writer, kind sib.Type, serial uint16, text string, coordinates []byte) error {
	dcs, content, err := cbs.Encode(text, cbs.Options{})
	if err != nil {
		return err
	}
	segments, err := sib.Segments(kind, sib.Content{MessageID: 4370, Serial: serial, DCS: dcs, Data: content, Coordinates: coordinates}, 0)
	const passes = 3
	for slot := range passes*len(segments) + 2 {
		for _, delay := range []int{0, 0, 0, 2} {
			if n := slot - delay; n >= 0 && n < passes*len(segments) {
				err = errors.Join(err, w.SIBFrom(start, "n", kind.LTE(), segments[n%len(segments)]))
			}
		}
	}
	return err
}

func TestInteropNodesThatCutAWarningDifferently(t *testing.T) {
	dcs, content, err := cbs.Encode(strings.Repeat("abc_", 100), cbs.Options{})
	if err != nil {
		t.Fatal(err)
	}
	file := written(t, func(w *Writer) error {
		for slot := range 10 {
			for _, kind := range []sib.Type{sib.SIB8, sib.SIB12} {
				for _, maxPiece := range []int{0, 100} {
					segments, err := sib.Segments(kind, sib.Content{MessageID: 4370, DCS: dcs, Data: content}, maxPiece)
					if err != nil {
						return err
					}
					if err := w.SIBFrom(start, fmt.Sprint(kind, maxPiece), kind.LTE(), segments[slot%len(segments)]); err != nil {
						return err
					}
				}
			}
		}
		return nil
	})
	wantClean(t, file)
	sources := tshark(t, file, `nr-rrc.warningMessageSegment.decoded_page contains "abc_" || lte-rrc.warningMessageSegment.decoded_page contains "abc_"`, "exported_pdu.ipv4_src")
	slices.Sort(sources)
	if diff := cmp.Diff([]string{"10.0.0.1", "10.0.0.2", "10.0.0.3", "10.0.0.4"}, slices.Compact(sources)); diff != "" {
		t.Error(diff)
	}
}

func TestInteropPrimaryAndPaging(t *testing.T) {
	file := written(t, func(w *Writer) error {
		return errors.Join(
			w.SIB(start, false, sib.EncodePrimary(sib.SIB6, 4353, 1, uint16(cbs.Tsunami|cbs.Popup))),
			w.SIB(start, true, sib.EncodePrimary(sib.SIB10, 4353, 1, uint16(cbs.Other|cbs.UserAlert))),
			w.Paging(start, sib.Paging(sib.SIB10)),
			w.Paging(start, sib.Paging(sib.SIB12)),
		)
	})
	// Wireshark draws attention to every such indication with an expert warning.
	want := []string{"3 Earthquake and Tsunami Warning System Indication!", "4 Commercial Mobile Alert System Indication!"}
	if diff := cmp.Diff(want, faults(t, file)); diff != "" {
		t.Error(diff)
	}
	for frame, filter := range []string{
		"nr-rrc.warningType.value == 1 && nr-rrc.warningType.popup == 1 && nr-rrc.warningType.emergency_user_alert == 0",
		"lte-rrc.warningType.value == 4 && lte-rrc.warningType.popup == 0 && lte-rrc.warningType.emergency_user_alert == 1",
		"lte-rrc.etws_Indication",
		"lte-rrc.cmas_Indication_r9",
	} {
		if got := tshark(t, file, filter, "frame.number"); !slices.Equal(got, []string{strconv.Itoa(frame + 1)}) {
			t.Errorf("%s: frames %q", filter, got)
		}
	}
}

func TestInteropReaderSeesWhatTsharkSees(t *testing.T) {
	files := forms()
	for _, name := range []string{"free5gc-amf.pcap", "free5gc-fork-warning.pcap"} {
		files[name] = testenv.Read(t, "testdata/vectors/"+name)
	}
	for name, file := range files {
		t.Run(name, func(t *testing.T) {
			ip := "ip"
			if strings.Contains(name, "IPv6") {
				ip = "ipv6"
			}
			var want, got []string
			for _, line := range tshark(t, file, "ngap", "ngap.procedureCode", "frame.number", ip+".src", "sctp.srcport", ip+".dst", "sctp.dstport", "frame.time_epoch") {
				codes, rest, _ := strings.Cut(line, " ")
				if strings.HasSuffix(rest, " ") { // a simple packet block has no time
					rest += "0.000000000"
				}
				// An Error Indication also names the procedure that it is about.
				if strings.HasPrefix(codes, "9,") {
					codes = "9"
				}
				for code := range strings.SplitSeq(codes, ",") {
					want = append(want, code+" "+rest)
				}
			}
			messages, _ := mustRead(t, file)
			for _, m := range messages {
				got = append(got, fmt.Sprintf("%d %d %s %d %s %d %d.%09d", m.PDU[1], m.Frame, m.Src.Addr(), m.Src.Port(), m.Dst.Addr(), m.Dst.Port(), m.Time.Unix(), m.Time.Nanosecond()))
			}
			if diff := cmp.Diff(want, got); diff != "" || len(got) == 0 {
				t.Errorf("%d messages (-tshark +ours)\n%s", len(got), diff)
			}
		})
	}
}

func TestInteropTsharkCountsTheSameMessages(t *testing.T) {
	files := tunnelled()
	maps.Copy(files, bare())
	for name, c := range translations() {
		files[name] = c.file
	}
	// Wireshark joins the fragments of two paths into one message.
	delete(files, "in fragments")
	// It must be told what pwsim works out, and to show retransmissions too.
	args := []string{"-d", "udp.port==8472,vxlan", "-d", "udp.port==9789,vxlan", "-d", "mpls.label==101,pwethcw", "-d", "mpls.label==102,pwethnocw",
		"-o", "sctp.tsn_analysis:FALSE", "-o", `uat:user_dlts:"User 5 (DLT=152)","ngap","0","","0",""`}
	// Starting tshark is slow, so the files are joined, each in a second of its own.
	var joined []byte
	names := slices.Sorted(maps.Keys(files))
	for i, name := range names {
		source, err := openFile(bytes.NewReader(files[name]))
		if err != nil {
			t.Fatal(err)
		}
		for f, err := source.next(); err == nil; f, err = source.next() {
			joined = slices.Concat(joined, little.section(), little.device(f.link), little.frame(0, uint64(i)*1e6, f.data))
		}
	}
	shown := map[string]int{}
	for _, line := range runTshark(t, joined, args, "frame.time_epoch", "ngap.NGAP_PDU") {
		second, pdus, _ := strings.Cut(line, ".000000000 ")
		shown[second] += len(strings.FieldsFunc(pdus, func(r rune) bool { return r == ',' }))
	}
	for i, name := range names {
		if messages, stats := mustRead(t, files[name]); len(messages) != shown[strconv.Itoa(i)]-stats.Translated-stats.Retransmissions {
			t.Errorf("%s: %d messages and %+v, where tshark shows %d", name, len(messages), stats, shown[strconv.Itoa(i)])
		}
	}
}
