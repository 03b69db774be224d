package sparse

// bucketQueue is a priority queue of nodes whose scores are small integers. It
// is a circular doubly linked list for each score, so every step but the search
// for the lowest score takes constant time. Of equal scores the newest is first,
// which keeps the elimination working on one region of the graph.
type bucketQueue struct {
	links  []link // one for each node, then the head of each score's list
	heads  int32  // where the heads begin
	lowest int32  // every list before this head is empty
}

type link struct{ next, previous int32 }

// newBucketQueue returns an empty queue for scores from 0 to maxScore.
func newBucketQueue(nodes, maxScore int32) bucketQueue {
	links := make([]link, nodes+maxScore+1)
	for head := nodes; head <= nodes+maxScore; head++ {
		links[head] = link{head, head}
	}
	return bucketQueue{links: links, heads: nodes, lowest: nodes}
}

func (q *bucketQueue) push(v, score int32) {
	head := q.heads + score
	first := q.links[head].next
	q.links[v] = link{first, head}
	q.links[first].previous = v
	q.links[head].next = v
	q.lowest = min(q.lowest, head)
}

func (q *bucketQueue) remove(v int32) {
	l := q.links[v]
	q.links[l.previous].next = l.next
	q.links[l.next].previous = l.previous
}

// first returns a node of the lowest score. The queue must not be empty.
func (q *bucketQueue) first() int32 {
	for q.links[q.lowest].next == q.lowest {
		q.lowest++
	}
	return q.links[q.lowest].next
}
