package sib

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

func unhex(t testing.TB, s string) []byte {
	t.Helper()
	data, err := hex.DecodeString(s)
	if err != nil {
		t.Fatal(err)
	}
	if len(data) == 0 {
		return nil
	}
	return data
}

func encoded(b Block) []byte {
	pdu := make([]byte, b.size())
	b.encode(pdu)
	return pdu
}

type vector struct {
	block Block
	pdu   []byte
}

// vectors returns SIBs that pycrate encoded from the 3GPP ASN.1.
func vectors(t testing.TB) []vector {
	t.Helper()
	var rows []struct {
		SIB, Piece, WAC, PDU string
		MessageID            uint16 `json:"message_id"`
		WarningType          string `json:"warning_type"`
		Serial               uint16
		Number               uint8
		Last                 bool
		DCS                  *uint8
	}
	if err := json.Unmarshal(testenv.Read(t, "testdata/vectors/sib.json"), &rows); err != nil || len(rows) == 0 {
		t.Fatalf("%d vectors, error %v", len(rows), err)
	}
	var out []vector
	for _, row := range rows {
		number, err := strconv.Atoi(strings.TrimPrefix(row.SIB, "SIB"))
		if err != nil {
			t.Fatal(err)
		}
		b := Block{
			Type: Type(number), MessageID: row.MessageID, Serial: row.Serial, Segment: row.Number, Last: row.Last,
			Data: unhex(t, row.Piece), Coordinates: unhex(t, row.WAC),
		}
		if w := unhex(t, row.WarningType); w != nil {
			b.WarningType = uint16(w[0])<<8 | uint16(w[1])
		}
		if row.DCS != nil {
			b.HasDCS, b.DCS = true, *row.DCS
		}
		out = append(out, vector{b, unhex(t, row.PDU)})
	}
	return out
}

func bothWays(t *testing.T, b Block, pdu []byte) {
	t.Helper()
	if got := encoded(b); !bytes.Equal(got, pdu) {
		t.Errorf("%s encodes as\n%x, want\n%x", b.Type, got, pdu)
	}
	decodesAs(t, b, pdu)
}

func decodesAs(t *testing.T, want Block, pdu []byte) {
	t.Helper()
	got, err := Decode(want.Type.LTE(), pdu)
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("%x: error %v (-want +got)\n%s", pdu, err, diff)
	}
}

func TestVectors(t *testing.T) {
	for _, v := range vectors(t) {
		b := v.block
		bothWays(t, b, v.pdu)
		if b.Type.IsPrimary() {
			if got := EncodePrimary(b.Type, b.MessageID, b.Serial, b.WarningType); !bytes.Equal(got, v.pdu) {
				t.Errorf("EncodePrimary gives %x, want %x", got, v.pdu)
			}
		} else if b.Segment == 0 && b.Last {
			got, err := Segments(b.Type, Content{b.MessageID, b.Serial, b.DCS, b.Data, b.Coordinates}, 0)
			if err != nil || !cmp.Equal(got, [][]byte{v.pdu}) {
				t.Errorf("Segments gives %x, %v, want %x", got, err, v.pdu)
			}
		}
	}
}

func TestLiteralsThatWiresharkDecodes(t *testing.T) {
	piece, wait := []byte{0xaa, 0xbb, 0xcc}, []byte{0x10, 0x0c, 0x1e}
	first := func(t Type, id uint16, coordinates []byte) Block {
		return Block{Type: t, MessageID: id, Serial: 0x3001, HasDCS: true, DCS: 0x0f, Data: piece, Coordinates: coordinates}
	}
	for pdu, b := range map[string]Block{
		"0010110030010180":                             {Type: SIB6, MessageID: 0x1100, Serial: 0x3001, WarningType: 0x0180},
		"0020110030010180":                             {Type: SIB10, MessageID: 0x1100, Serial: 0x3001, WarningType: 0x0180},
		"001408801800c103aabbcc":                       {Type: SIB7, MessageID: 0x1100, Serial: 0x3001, Segment: 1, Last: true, Data: piece},
		"0015088018008003aabbcc0f":                     first(SIB7, 0x1100, nil),
		"00251100300100075577981e":                     first(SIB11, 0x1100, nil),
		"001904448c004001d55de60780":                   first(SIB8, 0x1112, nil),
		"004005a1112300100075577981e000":               first(SIB12, 0x1112, nil),
		"001984448c004001d55de6078188060f00":           first(SIB8, 0x1112, wait),
		"00400961112300100075577981e020b03100c1e00000": first(SIB12, 0x1112, wait),
	} {
		bothWays(t, b, unhex(t, pdu))
	}
}

// fromBits packs a string of zeros and ones, with spaces between fields.
func fromBits(s string) []byte {
	s = strings.ReplaceAll(s, " ", "")
	out := make([]byte, (len(s)+7)/8)
	for i := range len(s) {
		out[i/8] |= (s[i] - '0') << (7 - i%8)
	}
	return out
}

func TestExtensionsAreSkipped(t *testing.T) {
	const (
		key     = " 0000000000000001 0000000000000010 "
		segment = key + "1 000011 00000001 10101010 "
		unknown = " 00000001 11111111 "
	)
	primary := Block{MessageID: 1, Serial: 2, WarningType: 3}
	content := Block{MessageID: 1, Serial: 2, Last: true, Segment: 3, Data: []byte{0xaa}}
	located := content
	located.Coordinates = []byte{0x55}
	for _, c := range []struct {
		t    Type
		want Block
		bits string
	}{
		{SIB6, primary, "000 00 00000 0100 11" + key + "0000000000000011" + unknown + "0000000 1" + unknown},
		{SIB10, primary, "000 0 00000 01000 11" + key + "0000000000000011" + strings.Repeat("1", 400) + "0000001 01" + unknown},
		{SIB7, content, "000 00 00000 0101 101" + segment + unknown + "0000000 1" + unknown},
		{SIB11, content, "000 0 00000 01001 10" + segment + "0000001 11" + unknown + unknown},
		{SIB8, located, "000 00 00000 0110 1011" + segment + "00000001 01010101" + unknown + "0000000 1" + unknown},
		{SIB12, located, "000 0 00000 10000000 00010001 101" + segment + unknown + "0000001 11 00000011 1 00000001 01010101 0000000" + unknown + "00000"},
		{SIB12, content, "000 0 00000 10000000 00001011 100" + segment + "0000001 01" + unknown + "00000"},
	} {
		c.want.Type = c.t
		pdu := fromBits(c.bits)
		decodesAs(t, c.want, pdu)
		if _, err := Decode(c.t.LTE(), pdu[:len(pdu)-1]); err == nil {
			t.Errorf("%s: an extension cut short was accepted", c.t)
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	for _, c := range []struct {
		lte       bool
		pdu, want string
	}{
		{false, "", "ends inside"},
		{false, "4000", "SIB1"},
		{false, "0050110030010180", "2 SIBs"},
		{false, "0000110030010180", "alternative 0"},
		{false, "0020110030010180", "later release"},
		{true, "0010110030010180", "alternative 4"},
		{true, "0028110030010180", "alternative 10"},
		{true, "004080", "later release"},
		{false, "00150880180080c1aabb", "larger than any"},
	} {
		if _, err := Decode(c.lte, unhex(t, c.pdu)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: error %v, want %q", c.pdu, err, c.want)
		}
	}
	for _, v := range vectors(t) {
		for n := range v.pdu {
			if _, err := Decode(v.block.Type.LTE(), v.pdu[:n]); err == nil {
				t.Fatalf("%d octets of %x were accepted", n, v.pdu)
			}
		}
	}
}

func TestTypesAndPaging(t *testing.T) {
	var got []string
	for _, lte := range []bool{false, true} {
		for _, t := range []Type{Primary(lte), Secondary(lte), CMAS(lte)} {
			got = append(got, t.String()+" "+hex.EncodeToString(Paging(t)))
		}
	}
	want := []string{"SIB6 40", "SIB7 40", "SIB8 40", "SIB10 10", "SIB11 10", "SIB12 0b00"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func FuzzDecode(f *testing.F) {
	for _, v := range vectors(f) {
		f.Add(v.block.Type.LTE(), v.pdu)
	}
	f.Fuzz(func(t *testing.T, lte bool, pdu []byte) {
		if b, err := Decode(lte, pdu); err == nil && len(pdu) < 1<<13 {
			decodesAs(t, b, encoded(b))
		}
	})
}
