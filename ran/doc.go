// Package ran simulates gNBs, ng-eNBs and eNBs that broadcast public warnings.
//
// [Start] runs a [Fleet] of nodes against AMFs over SCTP, and is all that a test
// of an AMF needs. A [Node] is the core underneath: it does no I/O and reads no
// clock, so a caller with its own [Host] can run it in virtual time.
//
// The procedures take and return the messages of no particular protocol. Only the
// handling of links knows which protocol carries them: NGAP to an AMF, or S1AP to an
// MME. Names and comments say AMF for both.
package ran
