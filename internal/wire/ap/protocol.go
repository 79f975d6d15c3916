// Package ap is what the 3GPP application protocols between a node and its core
// have in common: the frame of a PDU, the container of IEs, the handling of
// faults by criticality (TS 38.413 clause 10), and the messages that manage a link.
// A Protocol adds the numbers and the encoding of each IE.
package ap

import "fmt"

// Protocol is the port, the PPID and the codec of one kind of link. It does not
// change once made.
type Protocol struct {
	// Name is the protocol's own, such as "NGAP".
	Name string
	// Port is the SCTP port of the listening side, and PPID the payload protocol
	// identifier of the messages.
	Port  uint16
	PPID  uint32
	Words Words

	// Messages lists the messages that pwsim models, the frequent ones first.
	Messages []Definition
	// MessageID and Serial are the IEs that hold a warning's key.
	MessageID, Serial IEID
	IENames           map[IEID]string
	// NameOther gives the ASN.1 name of a message that is not among Messages, or "".
	NameOther func(Header) string
	// Restate is set by a protocol that answers faults with messages of its own.
	// refused is the PDU that will not be executed, or nil if there is none.
	Restate func(reply *ErrorIndication, refused []byte) Message
}

// Words are what a protocol calls the ends of its link and its procedures, for
// text that people read.
type Words struct {
	Node, Core                                   string
	Setup, Reset, Cancel, NodeUpdate, CoreUpdate string
}

// Header is the part of a PDU that precedes the message.
type Header struct {
	Kind        Kind
	Code        uint8
	Criticality Criticality
}

// Definition is how a protocol carries one type of message.
type Definition struct {
	Header
	Type Type
	// Name is the name in the ASN.1.
	Name string
	// Keyed is set if the message holds a warning's key.
	Keyed bool
	// Extensions is set if the message has a second container.
	Extensions bool
	// AnyOrder accepts IEs that are out of place, and names them in Departures.
	AnyOrder bool

	empty func() Message
	holds func(Message) bool
	ies   func(Container, Message)
}

// Define describes a message. ies lists its IEs in the order of the ASN.1, and
// serves for both reading and writing.
func Define[M any, P interface {
	*M
	Message
}](kind Kind, code uint8, criticality Criticality, ies func(Container, P)) Definition {
	t := P(nil).Type()
	return Definition{
		Header: Header{kind, code, criticality}, Type: t, Name: string(t), Keyed: t.IsRequest() || t.IsResponse(),
		empty: func() Message { return P(new(M)) },
		holds: func(m Message) bool { _, ok := m.(P); return ok },
		ies:   func(c Container, m Message) { ies(c, m.(P)) },
	}
}

// Named gives a message another name than that of its Type.
func (d Definition) Named(name string) Definition {
	d.Name = name
	return d
}

// Types lists the types of Messages, and then TypeOther.
func (p *Protocol) Types() []Type {
	types := make([]Type, 0, len(p.Messages)+1)
	for _, d := range p.Messages {
		types = append(types, d.Type)
	}
	return append(types, TypeOther)
}

// Index gives the position of a type in Types, for use in a table of counts.
func (p *Protocol) Index(t Type) int {
	for i := range p.Messages {
		if p.Messages[i].Type == t {
			return i
		}
	}
	return len(p.Messages)
}

func (p *Protocol) definition(t Type) *Definition {
	if i := p.Index(t); i < len(p.Messages) {
		return &p.Messages[i]
	}
	return nil
}

func (p *Protocol) find(kind Kind, code uint8) *Definition {
	for i := range p.Messages {
		if d := &p.Messages[i]; d.Code == code && d.Kind == kind {
			return d
		}
	}
	return nil
}

// MessageName gives the protocol's name for a type, or "Other" if it has none.
func (p *Protocol) MessageName(t Type) string {
	if d := p.definition(t); d != nil {
		return d.Name
	}
	return string(TypeOther)
}

// ProcedureCode gives the code of a type's procedure, or -1 if it has none.
func (p *Protocol) ProcedureCode(t Type) int {
	if d := p.definition(t); d != nil {
		return int(d.Code)
	}
	return -1
}

// IEName gives an IE's name in the standard, or else its number.
func (p *Protocol) IEName(id IEID) string {
	if name, ok := p.IENames[id]; ok {
		return name
	}
	return fmt.Sprintf("IE %d", id)
}

func (p *Protocol) headerName(h Header) string {
	if d := p.find(h.Kind, h.Code); d != nil {
		return d.Name
	}
	if name := p.NameOther(h); name != "" {
		return name
	}
	return fmt.Sprintf("%s of procedure %d", h.Kind, h.Code)
}
