package workload

// Kind is what a run does once all nodes are set up.
type Kind string

// The workloads. Each comment says what one operation is.
const (
	Setup    Kind = "setup"    // none
	Churn    Kind = "churn"    // a node closes its links and dials again
	Restart  Kind = "restart"  // a node restarts its cells
	Failure  Kind = "failure"  // a node's cells fail
	Warnings Kind = "warnings" // a warning, and its cancel a while later
	Observe  Kind = "observe"  // a request that someone else sends
)

// SendsIndications reports whether the nodes send Restart or Failure Indications.
func (k Kind) SendsIndications() bool { return k == Restart || k == Failure }

// AreaKind is the form of a warning's Warning Area List.
type AreaKind string

// The values of --area.
const (
	AreaNodes     AreaKind = "nodes" // no list: all cells of some nodes
	AreaCells     AreaKind = "cells"
	AreaTAIs      AreaKind = "tais"
	AreaEmergency AreaKind = "emergency-areas"
)

// TargetKind is how a request tells the AMF which nodes to relay it to.
type TargetKind string

// The values of --target.
const (
	TargetNodes TargetKind = "nodes"
	TargetTAIs  TargetKind = "tais"
	TargetAll   TargetKind = "all"
)

// Routing says whether a warning goes through all AMFs or through each in turn.
type Routing string

// The values of --via.
const (
	ViaAll    Routing = "all"
	ViaRotate Routing = "rotate"
)
