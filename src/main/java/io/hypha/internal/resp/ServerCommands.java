package io.hypha.internal.resp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.hypha.internal.cluster.Member;
import io.hypha.internal.node.Node;
import io.hypha.internal.node.NodeStats;
import io.hypha.internal.replication.Result;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Commands that describe the node. */
final class ServerCommands {
  /** The Redis whose behaviour Hypha follows. Clients choose their commands by it. */
  static final String REDIS_VERSION = "7.0.0";

  static final List<Command> ALL =
      List.of(
          new Command("info", -1, Access.EXCLUSIVE, ServerCommands::info),
          new Command("config", -2, Access.LOCAL, ServerCommands::config));

  private ServerCommands() {}

  /** The keyspace section asks every range, so a plain INFO leaves it out and always answers. */
  private static void info(Request request, Call call) {
    Set<String> asked = new HashSet<>();
    IntStream.range(1, request.size()).forEach(i -> asked.add(request.word(i)));
    boolean all = asked.contains("ALL") || asked.contains("EVERYTHING");
    boolean usual = all || asked.isEmpty() || asked.contains("DEFAULT");
    List<String> sections = new ArrayList<>();
    ownSections(call)
        .forEach(
            (title, lines) -> {
              if (usual || asked.contains(title.toUpperCase(Locale.ROOT))) {
                sections.add(section(title, lines));
              }
            });
    CompletableFuture<Void> counted = CompletableFuture.completedFuture(null);
    if (all || asked.contains("KEYSPACE")) {
      counted = keyspace(call).thenAccept(lines -> sections.add(section("Keyspace", lines)));
    }
    call.await(
        counted,
        done ->
            call.answer(
                new Result.Bytes(String.join("\r\n", sections).getBytes(ISO_8859_1)),
                Printer.TEXT));
  }

  private static Map<String, List<String>> ownSections(Call call) {
    Node node = call.session().node();
    NodeStats stats = node.stats();
    Clients clients = call.connection().clients();
    Map<String, List<String>> sections = new LinkedHashMap<>();
    sections.put(
        "Server",
        List.of(
            "redis_version:" + REDIS_VERSION,
            "redis_mode:standalone",
            "hypha_version:" + hyphaVersion(),
            "process_id:" + ProcessHandle.current().pid(),
            "tcp_port:"
                + ((InetSocketAddress) call.connection().channel().localAddress()).getPort(),
            "uptime_in_seconds:" + clients.uptime().toSeconds(),
            "uptime_in_days:" + clients.uptime().toDays()));
    sections.put(
        "Clients", List.of("connected_clients:" + clients.count(), "maxclients:" + Clients.MAX));
    sections.put("Memory", List.of("used_memory:" + stats.memoryBytes()));
    sections.put("Persistence", List.of("loading:0", "aof_enabled:0"));
    sections.put(
        "Stats",
        List.of(
            "total_connections_received:" + clients.accepted(),
            "total_commands_processed:" + clients.requests().sum(),
            "keyspace_hits:" + node.commands().hits(),
            "keyspace_misses:" + node.commands().misses()));
    sections.put("Replication", List.of("role:master", "connected_slaves:0"));
    sections.put("Cluster", List.of("cluster_enabled:0"));
    sections.put(
        "Hypha",
        List.of(
            "node_id:" + node.self().id(),
            "members_alive:"
                + node.members().stream().filter(m -> m.state() == Member.State.ALIVE).count(),
            "keys_held:" + stats.keys(),
            "ranges_held:" + stats.rangesHeld(),
            "ranges_owned:" + stats.rangesOwned()));
    return sections;
  }

  /** Counts one database after another, to keep few requests in flight. */
  private static CompletableFuture<List<String>> keyspace(Call call) {
    List<String> lines = new ArrayList<>();
    CompletableFuture<Void> counted = CompletableFuture.completedFuture(null);
    for (var database : call.session().node().commands().databases().entrySet()) {
      counted =
          counted
              .thenCompose(previous -> database.getValue().size())
              .thenAccept(
                  size -> {
                    if (size.keys() > 0) {
                      lines.add(
                          "db"
                              + database.getKey()
                              + ":keys="
                              + size.keys()
                              + ",expires="
                              + size.expiring()
                              + ",avg_ttl=0");
                    }
                  });
    }
    return counted.thenApply(done -> lines);
  }

  private static String section(String title, List<String> lines) {
    return Stream.concat(Stream.of("# " + title), lines.stream())
        .collect(Collectors.joining("\r\n", "", "\r\n"));
  }

  private static String hyphaVersion() {
    return Objects.requireNonNullElse(
        ServerCommands.class.getPackage().getImplementationVersion(), "unpackaged");
  }

  /** Only what tools ask as they connect. */
  private static void config(Request request, Call call) {
    if (!request.word(1).equals("GET")) {
      throw new ErrorReply(
          "ERR unknown subcommand '" + request.excerpt(1) + "'. Only CONFIG GET is supported.");
    }
    request.requireArity("config|get", -3);
    Map<String, String> found = new LinkedHashMap<>();
    for (int i = 2; i < request.size(); i++) {
      String name = request.word(i).toLowerCase(Locale.ROOT);
      switch (name) {
        case "save" -> found.put(name, "");
        case "appendonly" -> found.put(name, "no");
        case "databases" -> found.put(name, "16");
        default -> {}
      }
    }
    call.reply(
        out -> {
          out.map(found.size());
          found.forEach((name, value) -> List.of(name, value).forEach(out::bulk));
        });
  }
}
