package cells

// Form says how a list names its places.
type Form uint8

// The forms of an Area. A Report has one of ByCell, ByTAI and ByEmergencyArea.
const (
	// Everywhere stands for an absent Warning Area List.
	Everywhere Form = iota
	ByCell
	ByTAI
	ByEmergencyArea
	// Unknown is an alternative from a later release. It matches no cell, so
	// that a warning is never widened by accident.
	Unknown
)

// MaxAreaItems is the longest list that NGAP allows.
const MaxAreaItems = 65535

// Area is a Warning Area List (TS 38.413 9.3.1.37). Only the list that Form
// names is used. The zero Area is every cell.
type Area struct {
	Form Form
	// Cells all have one RAT.
	Cells          []CGI
	TAIs           []TAI
	EmergencyAreas []EmergencyAreaID
}

// Report is a Broadcast Completed or Broadcast Cancelled Area List
// (TS 38.413 9.3.1.43, 9.3.1.44). With no groups it stands for an absent list.
type Report struct {
	Form Form
	// Groups has one entry per TAI or emergency area, or a single one in the
	// ByCell form. No group is empty, and all cells have one RAT.
	Groups []Group
}

// Group is the cells that a Report lists under one TAI or emergency area.
type Group struct {
	TAI           TAI
	EmergencyArea EmergencyAreaID
	Cells         []Reported
}

// Reported is a cell in a Report. Only a Cancelled list has Broadcasts.
type Reported struct {
	CGI        CGI
	Broadcasts uint16
}
