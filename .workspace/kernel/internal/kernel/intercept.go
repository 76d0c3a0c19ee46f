package kernel

// Intercept returns a kernel for the dispatcher, which reads k's requests through wrap.
func (k *Kernel) Intercept(wrap func(Message) Message) *Kernel {
	shell := make(chan Message)
	go func() {
		for request := range k.shell {
			shell <- wrap(request)
		}
	}()
	return &Kernel{stop: k.stop, sockets: k.sockets, shell: shell, stdin: k.stdin, control: k.control}
}
