package importer

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/ran"
)

// noSD stands for a slice without an SD (TS 23.003 28.4.2).
const noSD = 1<<24 - 1

// defaultSlices is for files that name none.
var defaultSlices = []cells.Slice{{SST: 1}}

func hasKey(v input.Value, key string) bool { return v.IsMap() && v.LooseMap().Get(key).Present() }

// firstOf returns the value of a key that the tool's releases spell differently.
func firstOf(m input.Map, keys ...string) input.Value {
	i := slices.IndexFunc(keys, func(key string) bool { return m.Get(key).Present() })
	return m.Get(keys[max(i, 0)])
}

func oneOrMany(v input.Value) []input.Value {
	if v.IsMap() || v.IsScalar() {
		return []input.Value{v}
	}
	return v.List()
}

func bareHex(v input.Value, high uint64) uint32 {
	return uint32(input.Scalar(v, func(s string) (uint64, error) { return input.ParseHexUint(s, 0, high) }))
}

// hexSD gives a slice the SD of v, which may be empty.
func hexSD(sst uint64, v input.Value) cells.Slice {
	if v.IsList() || v.IsMap() || v.IsScalar() && v.Text() != "" {
		return cells.Slice{SST: uint8(sst), HasSD: true, SD: bareHex(v, noSD)}
	}
	return cells.Slice{SST: uint8(sst)}
}

// numberSD gives a slice the SD of v, which is decimal unless it has 0x.
func numberSD(m input.Map) cells.Slice {
	sd := m.Get("sd")
	return cells.Slice{SST: uint8(m.Need("sst").Uint(0, math.MaxUint8)), HasSD: sd.Present(), SD: uint32(sd.Uint(0, noSD))}
}

// addSlice leaves out an SD that stands for none.
func addSlice(list []cells.Slice, s cells.Slice) []cells.Slice {
	if s.SD == noSD {
		s = cells.Slice{SST: s.SST}
	}
	return append(list, s)
}

// distinct keeps the first of equal items.
func distinct[T comparable](list []T) []T {
	seen := map[T]bool{}
	return slices.DeleteFunc(list, func(item T) bool {
		again := seen[item]
		seen[item] = true
		return again
	})
}

func readPLMN(m input.Map) cells.PLMN {
	mcc := input.Scalar(m.Need("mcc"), func(s string) (string, error) {
		// An MCC always has three digits, so zeros that it lost can be put back.
		mcc := fmt.Sprintf("%03s", input.Fold(s))
		if _, err := cells.ParsePLMN(mcc + "-01"); err != nil || input.Trim(s) == "" {
			return "", input.Mistake(input.Quote(s)+" is not an MCC", "write three digits")
		}
		return mcc, nil
	})
	return input.Scalar(m.Need("mnc"), func(mnc string) (cells.PLMN, error) {
		return network.ParsePLMN(cmp.Or(mcc, "001") + "-" + input.Trim(mnc))
	})
}

// splitIdentity completes a node's id from an NCI or ECI, and returns the rest.
func splitIdentity(id cells.NodeID, identity uint64) (cells.NodeID, cells.ID) {
	id.ID = uint32(identity >> (id.RAT.IdentityBits() - id.Bits))
	return id, cells.ID(identity) & id.MaxCell()
}

func newNode(id cells.NodeID, list ...cells.Cell) ran.NodeConfig {
	return ran.NodeConfig{Name: defaultName(id), ID: id, Cells: list}
}

func defaultName(id cells.NodeID) string {
	return fmt.Sprintf("%s-%d", strings.ToLower(id.Type()), id.ID)
}

var leadingZeros = regexp.MustCompile(`\b0+(\d)`)

func withoutLeadingZeros(s string) string {
	if !strings.Contains(s, "0") {
		return s
	}
	return leadingZeros.ReplaceAllString(s, "$1")
}
