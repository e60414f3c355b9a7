package auth

import (
	"crypto/sha256"
	"crypto/subtle"
)

// keyDigests stands for a list of keys.
type keyDigests [][sha256.Size]byte

func digestsOf(keys []string) (set keyDigests) {
	for _, key := range keys {
		set = append(set, sha256.Sum256([]byte(key)))
	}
	return set
}

// index is -1 for no key. It compares all the digests, so that its time tells nothing of any key or its length.
func (set keyDigests) index(token string) int {
	if len(set) == 0 {
		return -1
	}
	digest := sha256.Sum256([]byte(token))
	index := -1
	for i := range set {
		index = subtle.ConstantTimeSelect(subtle.ConstantTimeCompare(digest[:], set[i][:]), i, index)
	}
	return index
}
