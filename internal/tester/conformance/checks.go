package conformance

import (
	"slices"

	"github.com/pwsim/pwsim/internal/tester/conformance/rawnamf"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
)

const (
	reachable       suite.Ability = "nothing answers on Namf"
	transfers       suite.Ability = "the AMF takes no transfer"
	answers         suite.Ability = "the AMF's answer to a transfer is not the standard's"
	cancels         suite.Ability = "no cancel reaches a node"
	refuses         suite.Ability = "the AMF has refused no transfer in the standard's way"
	subscribed      suite.Ability = "there is no subscription to indications"
	awaitsResponses suite.Ability = "there is no subscription to responses"
	indicates       suite.Ability = "no Restart Indication reaches the subscriber"
	unsubscribed    suite.Ability = "no subscription was deleted"
)

const (
	clauseSetup       = "TS 38.413 8.7.1"
	clauseTransfer    = "TS 29.518 5.2.2.4.1"
	clauseSubscribe   = "TS 29.518 5.2.2.4.2"
	clauseUnsubscribe = "TS 29.518 5.2.2.4.3"
	clauseNotify      = "TS 29.518 5.2.2.4.4"
	clauseWarning     = "TS 23.041 9.1.3.5.2"
	clauseCancel      = "TS 23.041 9.1.3.5.3"

	required, optional = suite.Required, suite.Optional
)

func needs(abilities ...suite.Ability) []suite.Ability { return abilities }

// checks puts the checks of Namf, if any, between those that need only N2.
func checks(t *suite.Testbed, ofNamf []suite.Check) []suite.Check {
	linked := needs(suite.Linked)
	return slices.Concat([]suite.Check{
		{Name: "ng-setup", Clause: clauseSetup, Level: required, Run: t.CheckSetup},
		{Name: "ng-enb-setup", Clause: clauseSetup, Level: optional, Needs: linked, Run: t.CheckAccepts(ngENB)},
	}, ofNamf, []suite.Check{
		{Name: "indications-accepted", Clause: "TS 38.413 8.9.3, 8.9.4", Level: required, Needs: linked, Run: t.CheckIndicationsAccepted, BySilence: true},
		{Name: "ran-configuration-update", Clause: "TS 38.413 8.7.2", Level: required, Needs: linked, Run: t.CheckConfigurationUpdate},
		{Name: "ng-reset", Clause: "TS 38.413 8.7.4", Level: required, Needs: linked, Run: t.CheckReset},
		{Name: "unknown-plmn", Clause: clauseSetup, Level: required, Needs: linked, Run: t.CheckUnknownPLMN},
		{Name: "ngap-encoding", Clause: "TS 38.413 9.4", Level: required, Needs: linked, Run: t.CheckMessages, Passive: true},
	})
}

// checks lists the checks of Namf. The versions are those of TS 29.518.
func (c *cbcf) checks() []suite.Check {
	delivers := needs(transfers, suite.Delivers)
	type n = rawnamf.Notification
	return []suite.Check{
		{Name: "namf-reachable", Clause: "TS 29.518 6.1.2", Level: required, Run: c.checkReachable},
		{Name: "subscribe", Clause: clauseSubscribe, Level: required, Needs: needs(reachable), Run: c.checkSubscribe},
		{Name: "subscribe-responses", Clause: clauseSubscribe, Level: optional, Needs: needs(reachable), Run: c.checkSubscribeResponses},
		// No warning is sent unless nodes can see what the AMF makes of it.
		{Name: "transfer-answer", Clause: clauseTransfer, Level: required, Needs: needs(suite.Linked, reachable), Run: c.checkAnswer},
		{Name: "warning-unchanged", Clause: clauseWarning, Level: required, Needs: needs(transfers), Run: c.checkWarningUnchanged},
		{Name: "cancel-unchanged", Clause: clauseCancel, Level: required, Needs: delivers, Run: c.checkCancelUnchanged},
		{Name: "cancel-answer", Clause: clauseTransfer, Level: required, Needs: needs(answers, cancels), Run: c.checkCancelAnswer},
		{Name: "route-by-node", Clause: clauseTransfer, Level: required, Needs: delivers, Run: c.CheckRouteByNode(suite.Fail)},
		{Name: "route-by-tai", Clause: clauseTransfer, Level: required, Needs: delivers, Run: c.CheckRouteByTAI},
		{Name: "route-by-rat", Clause: clauseTransfer, Level: required, Needs: delivers, Run: c.checkRouteByRAT},
		{Name: "nodes-before-tais", Clause: clauseTransfer, Level: suite.Since("V16.4.0"), Needs: delivers, Run: c.checkPrecedence},
		{Name: "unknown-tai", Clause: clauseWarning, Level: optional, Needs: needs(answers, cancels), Run: c.checkUnknownTAI},
		{Name: "transfer-refusal", Clause: clauseTransfer, Level: optional, Needs: needs(answers, suite.Delivers), Run: c.checkRefusal},
		{Name: "refusal-cause", Clause: "TS 23.041 9.3.57", Level: suite.Since("V16.4.0"), Needs: needs(refuses), Run: c.checkRefusalCause},
		{Name: "warning-response", Clause: clauseNotify, Level: optional, Needs: needs(suite.Delivers, awaitsResponses), Run: c.CheckWarningReport},
		{Name: "cancel-response", Clause: clauseNotify, Level: optional, Needs: needs(cancels, awaitsResponses), Run: c.CheckCancelReport},
		{Name: "empty-area", Clause: clauseCancel, Level: suite.Since("V16.4.0"), Needs: needs(suite.ReportsCancels), Run: c.CheckEmptyAreaOfCancel},
		{Name: "empty-area-warning", Clause: clauseWarning, Level: suite.Since("V17.3.0"), Needs: needs(suite.ReportsWarnings), Run: c.CheckEmptyAreaOfWarning},
		{Name: "response-only-if-asked", Clause: clauseTransfer, Level: required, Needs: needs(suite.ReportsWarnings), Run: c.CheckUnasked},
		{Name: "failure-indication", Clause: clauseNotify, Level: required, Needs: needs(suite.Linked, subscribed), Run: c.checkFailure},
		{Name: "restart-indication", Clause: clauseNotify, Level: required, Needs: needs(suite.Linked, subscribed), Run: c.checkRestart},
		{Name: "reload-one-node", Clause: clauseWarning, Level: required, Needs: delivers, Run: c.CheckReload},
		{Name: "every-subscriber", Clause: "TS 23.041 6", Level: required, Needs: needs(indicates), Run: c.checkEverySubscriber},
		{Name: "notify-redirect", Clause: "TS 29.518 6.1.10", Level: suite.Since("V16.6.0"), Needs: needs(indicates), Run: c.checkRedirect},
		{Name: "notify-http2", Clause: "TS 29.518 6.1.2.1", Level: required, Run: c.checkHTTP2},
		{Name: "notify-multipart", Clause: "TS 29.518 6.1.2.4", Level: required, Run: c.checkMultipart},
		{Name: "notify-class", Clause: "TS 29.518 6.1.6.4.3.3", Level: required, Run: c.each("the class of their message", n.Class)},
		{Name: "notify-key", Clause: "TS 29.518 6.1.6.2.29", Level: required, Run: c.each("their message's key, or 0 and 0", n.Key)},
		{Name: "notify-procedure-code", Clause: "TS 29.518 6.1.6.2.27", Level: required, Run: c.each("their message's procedure code", n.ProcedureCode)},
		{Name: "notify-subscription", Clause: clauseNotify, Level: required, Run: c.each("the id of a subscription to their class", c.rightSubscription)},
		{Name: "notify-correlation", Clause: clauseNotify, Level: optional, Run: c.checkCorrelation},
		{Name: "unsubscribe", Clause: clauseUnsubscribe, Level: required, Needs: needs(subscribed), Run: c.checkUnsubscribe, BySilence: true},
		{Name: "unsubscribe-unknown", Clause: clauseUnsubscribe, Level: required, Needs: needs(unsubscribed), Run: c.checkUnsubscribeUnknown},
		{Name: "subscription-missing", Clause: clauseTransfer, Level: suite.Since("V18.1.0"), Needs: needs(answers, suite.Delivers), Run: c.checkSubscriptionMissing},
	}
}
