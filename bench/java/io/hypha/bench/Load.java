package io.hypha.bench;

import io.hypha.bench.Walk.Command;
import java.util.OptionalDouble;

/** What the clients do. */
enum Load {
  SET_PIPELINED(Command.SET, 50, 16),
  SET(Command.SET, 50, 1),
  SET_SINGLE(Command.SET, 1, 1),
  GET_PIPELINED(Command.GET, 50, 16);

  final Command command;
  final int clients;
  final int pipeline;

  Load(Command command, int clients, int pipeline) {
    this.command = command;
    this.clients = clients;
    this.pipeline = pipeline;
  }

  /** The multiple of Hazelcast's throughput that Hypha has to reach. */
  OptionalDouble target() {
    return switch (this) {
      case SET_PIPELINED -> OptionalDouble.of(1.5);
      case SET, SET_SINGLE -> OptionalDouble.of(1.0);
      case GET_PIPELINED -> OptionalDouble.empty();
    };
  }

  String title() {
    return command
        + (clients == 1 ? ", 1 client" : ", " + clients + " clients")
        + (pipeline == 1 ? "" : ", pipeline " + pipeline);
  }
}
