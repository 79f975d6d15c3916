package conformance

import "context"

// ability is something that an earlier check has shown to work. Its text says
// what is wrong without it.
type ability string

const (
	linked     ability = "NG Setup has not succeeded"
	transfers  ability = "the AMF takes no transfer"
	answers    ability = "the AMF's answer to a transfer cannot be read"
	delivers   ability = "no warning reaches a node"
	subscribed ability = "there is no subscription"
	responds   ability = "no response reaches the subscriber"
	indicates  ability = "no indication reaches the subscriber"
)

type check struct {
	name, clause string
	needs        []ability
	run          func(*testbed, context.Context) outcome
}

const (
	clauseTransfer = "TS 29.518 5.2.2.4.1"
	clauseNotify   = "TS 29.518 5.2.2.4.4"
	clauseWarning  = "TS 23.041 9.1.3.5.2"
	clauseCancel   = "TS 23.041 9.1.3.5.3"
)

var (
	toDeliver = []ability{linked, transfers, delivers}
	toRespond = []ability{linked, transfers, delivers, subscribed}
)

var checks = []check{
	{"ng-setup", "TS 38.413 8.7.1", nil, (*testbed).checkSetup},
	{"subscribe", "TS 29.518 5.2.2.4.2", nil, (*testbed).checkSubscribe},
	{"transfer-answer", clauseTransfer, nil, (*testbed).checkAnswer},
	{"warning-unchanged", clauseWarning, []ability{linked, transfers}, (*testbed).checkWarningUnchanged},
	{"cancel-unchanged", clauseCancel, toDeliver, (*testbed).checkCancelUnchanged},
	{"route-by-node", clauseTransfer, toDeliver, (*testbed).checkRouteByNode},
	{"route-by-tai", clauseTransfer, toDeliver, (*testbed).checkRouteByTAI},
	{"route-by-rat", clauseTransfer, toDeliver, (*testbed).checkRouteByRAT},
	{"unknown-tai", clauseWarning, []ability{linked, transfers, answers}, (*testbed).checkUnknownTAI},
	{"warning-response", clauseNotify, toRespond, (*testbed).checkWarningResponse},
	{"cancel-response", clauseNotify, toRespond, (*testbed).checkCancelResponse},
	{"empty-area", clauseCancel, toRespond, (*testbed).checkEmptyArea},
	{"response-only-if-asked", clauseTransfer, []ability{linked, transfers, delivers, subscribed, responds}, (*testbed).checkUnasked},
	{"failure-indication", clauseNotify, []ability{linked}, (*testbed).checkFailure},
	{"restart-indication", clauseNotify, []ability{linked}, (*testbed).checkRestart},
	{"reload-one-node", clauseWarning, toDeliver, (*testbed).checkReload},
	{"unsubscribe", "TS 29.518 5.2.2.4.3", []ability{subscribed}, (*testbed).checkUnsubscribe},
}
