package io.hypha.internal.cli;

import io.hypha.internal.server.Server;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "server",
    description = "Run one node. SIGTERM or Ctrl-C hands over its ranges and stops it.")
final class ServerCommand implements Runnable {
  @Mixin private final SettingsOptions options = new SettingsOptions();

  @Option(
      names = "--seeds",
      paramLabel = "HOST:PORT,...",
      description =
          "Cluster ports. Every founding node gets the same list, itself included; a later node"
              + " names any live members. Default: a cluster of one.")
  void seeds(String seeds) {
    options.flag("seeds", seeds);
  }

  @Option(
      names = "--id",
      paramLabel = "ID",
      description = "The node's name. Default: made from its advertised host and cluster port.")
  void id(String id) {
    options.flag("id", id);
  }

  @Option(
      names = "--host",
      paramLabel = "HOST",
      description = "The address to bind. Default: 127.0.0.1.")
  void host(String host) {
    options.flag("host", host);
  }

  @Option(
      names = "--advertise",
      paramLabel = "HOST",
      description = "The host by which peers reach this node. Default: the bound one.")
  void advertise(String host) {
    options.flag("advertise", host);
  }

  @Option(
      names = "--insecure",
      description = "Allow a host other than loopback, although nothing authenticates callers.")
  void insecure(boolean insecure) {
    options.flag("insecure", String.valueOf(insecure));
  }

  @Option(
      names = "--zone",
      paramLabel = "ZONE",
      description = "A failure domain. Replicas go to different zones where they can.")
  void zone(String zone) {
    options.flag("zone", zone);
  }

  @Option(
      names = "--weight",
      paramLabel = "NUMBER",
      description = "The node's share of ranges, relative to the others. Default: 1.")
  void weight(String weight) {
    options.flag("weight", weight);
  }

  @Override
  public void run() {
    Logger log = LoggerFactory.getLogger(ServerCommand.class);
    StopSignal stop = StopSignal.install();
    try (Server server = Server.start(options.loader().load())) {
      log.info("started {}", server);
      if (stop.awaitUnlessStopped(server.readyOrLeft()) && !server.hasLeft()) {
        log.info("node {} is ready", server.node().self().id());
        stop.awaitUnlessStopped(server.node().ended());
      }
      if (server.hasLeft()) {
        // The server has logged why it stops.
        return;
      }
      log.info("stopping");
    }
    log.info("stopped");
  }
}
