package cbcf

// Match is how a request that a node gets is tied to the order that caused it. A core
// that is driven by a Trigger may not keep the order's key.
type Match string

// The values of --match.
const (
	MatchKey    Match = "key"    // by identifier and serial number
	MatchSerial Match = "serial" // by serial number, for a core that picks the identifier
	MatchOrder  Match = "order"  // by the order on each link, for a core that picks both
)
