package ngap

// Type implements Message.
func (*Other) Type() Type { return TypeOther }

// Type implements Message.
func (*WriteReplaceRequest) Type() Type { return TypeWriteReplaceRequest }

// Type implements Message.
func (*WriteReplaceResponse) Type() Type { return TypeWriteReplaceResponse }

// Type implements Message.
func (*CancelRequest) Type() Type { return TypeCancelRequest }

// Type implements Message.
func (*CancelResponse) Type() Type { return TypeCancelResponse }

// Type implements Message.
func (*RestartIndication) Type() Type { return TypeRestartIndication }

// Type implements Message.
func (*FailureIndication) Type() Type { return TypeFailureIndication }

// Type implements Message.
func (*SetupRequest) Type() Type { return TypeSetupRequest }

// Type implements Message.
func (*SetupResponse) Type() Type { return TypeSetupResponse }

// Type implements Message.
func (*SetupFailure) Type() Type { return TypeSetupFailure }

// Type implements Message.
func (*RANConfigUpdate) Type() Type { return TypeRANConfigUpdate }

// Type implements Message.
func (*RANConfigAck) Type() Type { return TypeRANConfigAck }

// Type implements Message.
func (*RANConfigFailure) Type() Type { return TypeRANConfigFailure }

// Type implements Message.
func (*AMFConfigUpdate) Type() Type { return TypeAMFConfigUpdate }

// Type implements Message.
func (*AMFConfigAck) Type() Type { return TypeAMFConfigAck }

// Type implements Message.
func (*AMFConfigFailure) Type() Type { return TypeAMFConfigFailure }

// Type implements Message.
func (*Reset) Type() Type { return TypeReset }

// Type implements Message.
func (*ResetAck) Type() Type { return TypeResetAck }

// Type implements Message.
func (*ErrorIndication) Type() Type { return TypeErrorIndication }

// Type implements Message.
func (*AMFStatusIndication) Type() Type { return TypeAMFStatusIndication }

// Type implements Message.
func (*OverloadStart) Type() Type { return TypeOverloadStart }

// Type implements Message.
func (*OverloadStop) Type() Type { return TypeOverloadStop }
