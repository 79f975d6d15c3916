package namf

import (
	"crypto/rand"
	"fmt"
	"strconv"
)

// es3xx is feature 7, the support of redirects, and the only one that pwsim has
// (TS 29.518 6.1.8).
const (
	es3xx             = 1 << 6
	supportedFeatures = "40"
)

// commonFeatures answers a consumer's supportedFeatures with those that both ends
// have (TS 29.500 6.6.2). The first features are in the last digits.
func commonFeatures(theirs string) string {
	if theirs == "" {
		return ""
	}
	low, _ := strconv.ParseUint(theirs[max(0, len(theirs)-2):], 16, 8) // the caller has checked the digits
	return strconv.FormatUint(low&es3xx, 16)
}

// NewNFID returns an NF instance id, which is a UUID of version 4 (TS 29.571 5.3.2).
func NewNFID() string {
	var id [16]byte
	_, _ = rand.Read(id[:]) // it never fails
	id[6], id[8] = id[6]&0x0f|0x40, id[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
}
