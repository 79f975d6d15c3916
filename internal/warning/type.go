package warning

// Type names a message. It is the name that events, metrics and reports use,
// unless the protocol of a link has another.
type Type string

// The types of the six messages. The protocols add those that manage a link.
const (
	TypeRequest        Type = "WriteReplaceWarningRequest"
	TypeResponse       Type = "WriteReplaceWarningResponse"
	TypeCancel         Type = "PWSCancelRequest"
	TypeCancelResponse Type = "PWSCancelResponse"
	TypeRestart        Type = "PWSRestartIndication"
	TypeFailure        Type = "PWSFailureIndication"
)

func (t Type) String() string { return string(t) }

// IsRequest reports whether the core sends this message to a node.
func (t Type) IsRequest() bool { return t == TypeRequest || t == TypeCancel }

// IsResponse reports whether this message answers a request.
func (t Type) IsResponse() bool { return t == TypeResponse || t == TypeCancelResponse }

// IsIndication reports whether a node sends this message unasked.
func (t Type) IsIndication() bool { return t == TypeRestart || t == TypeFailure }

// Message is a pointer to one of the six messages.
type Message interface {
	Type() Type
	warning()
}

// Type implements Message.
func (*Request) Type() Type { return TypeRequest }

// Type implements Message.
func (*Response) Type() Type { return TypeResponse }

// Type implements Message.
func (*Cancel) Type() Type { return TypeCancel }

// Type implements Message.
func (*CancelResponse) Type() Type { return TypeCancelResponse }

// Type implements Message.
func (*Restart) Type() Type { return TypeRestart }

// Type implements Message.
func (*Failure) Type() Type { return TypeFailure }

func (*Request) warning()        {}
func (*Response) warning()       {}
func (*Cancel) warning()         {}
func (*CancelResponse) warning() {}
func (*Restart) warning()        {}
func (*Failure) warning()        {}
