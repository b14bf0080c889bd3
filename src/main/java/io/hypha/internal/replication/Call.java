package io.hypha.internal.replication;

/**
 * A request that has reached the owner.
 *
 * @param deadline by the owner's elapsed time
 * @param room holds its weight until it is answered, which it is exactly once
 */
record Call(Peer from, ToOwner.Forward request, long deadline, Allowance room) {
  Call {
    room.take(Weights.of(request));
  }

  void reply(Outcome outcome) {
    answer(new Routing.Reply(request.id(), outcome));
  }

  void decline() {
    answer(new Routing.Declined(request.id()));
  }

  private void answer(Routing answer) {
    room.release(Weights.of(request));
    from.send(answer);
  }
}
