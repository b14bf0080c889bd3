package io.hypha.bench;

/** A cache under measurement. Declared in the order of the report. */
enum Product {
  HYPHA("Hypha", "three nodes at their defaults: QUORUM writes, owner reads"),
  HAZELCAST("Hazelcast", "three members, one sync and one async backup, behind a RESP front end"),
  REDIS(
      "Redis",
      "a primary and two replicas, no persistence. It waits for neither replica, so it promises"
          + " less: a failover can lose acknowledged writes");

  final String title;
  final String setUp;

  Product(String title, String setUp) {
    this.title = title;
    this.setUp = setUp;
  }
}
