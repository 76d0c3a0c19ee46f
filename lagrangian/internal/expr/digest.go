package expr

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
)

// Digest returns a hash of the program's expressions. Programs with equal
// digests compute the same functions.
func (p *Program) Digest() []byte {
	h := sha256.New()
	write := func(head []byte, nodes []Node) []byte {
		head = binary.AppendUvarint(head, uint64(len(nodes)))
		for _, n := range nodes {
			head = binary.AppendUvarint(head, uint64(n))
		}
		h.Write(head)
		return head[:0]
	}
	buffer := write(nil, p.outputs)
	for i, n := range p.source.nodes {
		buffer = binary.LittleEndian.AppendUint64(append(buffer, byte(n.op)), math.Float64bits(n.number))
		buffer = write(buffer, p.source.arguments(Node(i)))
	}
	return h.Sum(nil)
}
