package io.hypha.internal.replication;

/**
 * A request that has reached the owner.
 *
 * @param deadline by the owner's elapsed time
 */
record Call(Peer from, ToOwner.Forward request, long deadline) {
  void reply(Outcome outcome) {
    from.send(new Routing.Reply(request.id(), outcome));
  }

  void decline() {
    from.send(new Routing.Declined(request.id()));
  }
}
