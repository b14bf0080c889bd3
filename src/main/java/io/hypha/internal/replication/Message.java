package io.hypha.internal.replication;

/**
 * What nodes say to each other about one range. Any of these may be lost, late or doubled without
 * harm; the protocol relies only on no message outliving its link.
 */
public sealed interface Message
    permits ToReplica, ToOwner, Routing, ToAvailable, ToRepair, TimeCheck {}
