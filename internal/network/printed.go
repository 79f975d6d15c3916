package network

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
)

// This file reads identities in the forms in which pwsim prints them.

// ParseCGI reads PLMN/IDENTITY, where the identity has 9 hex digits for NR and 7 for E-UTRA.
func ParseCGI(s string) (cells.CGI, error) {
	plmnText, digits, _ := strings.Cut(input.Fold(s), "/")
	digits = strings.TrimPrefix(digits, "0x")
	plmn, plmnErr := cells.ParsePLMN(plmnText)
	identity, err := input.ParseHexUint(digits, 0, math.MaxUint64)
	for _, rat := range []cells.RAT{cells.NR, cells.EUTRA} {
		if plmnErr == nil && err == nil && len(digits) == int(rat.IdentityBits()/4) {
			return cells.CGI{PLMN: plmn, RAT: rat, Identity: identity}, nil
		}
	}
	return cells.CGI{}, input.Mistake(input.Quote(s)+" is not a CGI", "write the PLMN and the 9 hex digits of an NCI or the 7 of an ECI, such as 001-01/000001001")
}

var (
	// nodeName is that of a node made by flags or by import: gnb-1, or gnb-1@262-01.
	nodeName = regexp.MustCompile(`(?i)^(gnb|ng-enb|enb)-(\d+)(?:@(\d+-\d+))?$`)
	// nodeWords is cells.NodeID.String.
	nodeWords = regexp.MustCompile(`(?i)^(gnb|ng-enb|enb) (\d+-\d+)/(\d+)(?: \((\d+) bits\))?$`)
)

// ParseNodeID reads [TYPE:]ID[/BITS], such as 7 or gnb:7/22. It also takes gnb-7
// and "gNB 001-01/7 (22 bits)". Only for a home eNB does it set ENB.
func ParseNodeID(plmn cells.PLMN, text string) (cells.NodeID, error) {
	text = input.Fold(text)
	kind, rest, typed := strings.Cut(text, ":")
	if !typed {
		kind, rest = "gnb", text
	}
	idText, bitsText, sized := strings.Cut(rest, "/")
	plmnText := ""
	if parts := nodeWords.FindStringSubmatch(text); parts != nil {
		kind, plmnText, idText, bitsText, sized = parts[1], parts[2], parts[3], parts[4], parts[4] != ""
	} else if parts := nodeName.FindStringSubmatch(idText); parts != nil && sized {
		return cells.NodeID{}, input.Mistake(input.Quote(text)+" names a cell", fmt.Sprintf("write %s for its node, or %s:%s/BITS for a node id of another length", idText, parts[1], parts[2]))
	} else if parts != nil && !typed {
		kind, idText, plmnText = parts[1], parts[2], parts[3]
	}
	node, kindErr := ParseType(kind, true)
	if !sized {
		bitsText = fmt.Sprint(DefaultIDBits(node.RAT))
	}
	var plmnErr error
	if plmnText != "" {
		plmn, plmnErr = ParsePLMN(plmnText)
	}
	id, idErr := input.ParseUint(idText, 0, math.MaxUint32)
	bits, bitsErr := input.ParseUint(bitsText, 18, 32)
	node.PLMN, node.Bits, node.ID, node.ENB = plmn, uint8(bits), uint32(id), node.ENB && bits == 28
	return node, cmp.Or(kindErr, plmnErr, idErr, bitsErr, node.Validate())
}
