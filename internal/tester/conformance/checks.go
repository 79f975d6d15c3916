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
	run          func(*bench, context.Context) outcome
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
	{"ng-setup", "TS 38.413 8.7.1", nil, (*bench).checkSetup},
	{"subscribe", "TS 29.518 5.2.2.4.2", nil, (*bench).checkSubscribe},
	{"transfer-answer", clauseTransfer, nil, (*bench).checkAnswer},
	{"warning-unchanged", clauseWarning, []ability{linked, transfers}, (*bench).checkWarningUnchanged},
	{"cancel-unchanged", clauseCancel, toDeliver, (*bench).checkCancelUnchanged},
	{"route-by-node", clauseTransfer, toDeliver, (*bench).checkRouteByNode},
	{"route-by-tai", clauseTransfer, toDeliver, (*bench).checkRouteByTAI},
	{"route-by-rat", clauseTransfer, toDeliver, (*bench).checkRouteByRAT},
	{"unknown-tai", clauseWarning, []ability{linked, transfers, answers}, (*bench).checkUnknownTAI},
	{"warning-response", clauseNotify, toRespond, (*bench).checkWarningResponse},
	{"cancel-response", clauseNotify, toRespond, (*bench).checkCancelResponse},
	{"empty-area", clauseCancel, toRespond, (*bench).checkEmptyArea},
	{"response-only-if-asked", clauseTransfer, []ability{linked, transfers, delivers, subscribed, responds}, (*bench).checkUnasked},
	{"failure-indication", clauseNotify, []ability{linked}, (*bench).checkFailure},
	{"restart-indication", clauseNotify, []ability{linked}, (*bench).checkRestart},
	{"reload-one-node", clauseWarning, toDeliver, (*bench).checkReload},
	{"unsubscribe", "TS 29.518 5.2.2.4.3", []ability{subscribed}, (*bench).checkUnsubscribe},
}
