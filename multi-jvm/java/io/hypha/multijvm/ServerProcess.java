package io.hypha.multijvm;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.hypha.internal.link.Address;
import io.hypha.internal.link.Ports;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.net.HttpURLConnection;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.DefaultJedisClientConfig;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.JedisClientConfig;

/** One {@code hypha server}, through all its restarts: the same id and log, and no data. */
public final class ServerProcess {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int CONNECT_MILLIS = 5_000;
  private static final int REPLY_MILLIS = 30_000;
  private static final JedisClientConfig CLIENT =
      DefaultJedisClientConfig.builder()
          .serverDefaultProtocol()
          .connectionTimeoutMillis(CONNECT_MILLIS)
          .socketTimeoutMillis(REPLY_MILLIS)
          .build();

  /** Where a node listens. */
  public record Endpoints(String host, int cluster, int resp, int http) {
    public static Endpoints onLoopback() {
      String host = "127.0.0.1";
      return new Endpoints(
          host,
          Ports.freeClusterPort(host),
          Ports.freeClusterPort(host),
          Ports.freeClusterPort(host));
    }

    static Endpoints aloneOn(String host) {
      return new Endpoints(host, 7355, 6379, 8080);
    }

    public String seed() {
      return new Address(host, cluster).toString();
    }
  }

  private final String id;
  private final List<String> command;
  private final Map<String, String> settings = new TreeMap<>();
  private final Path log;
  private volatile Endpoints endpoints;
  private @Nullable Process process;
  private Runnable callOffKill = () -> {};
  private boolean paused;

  /** The command lacks only the flags that give the id and the endpoints. */
  public ServerProcess(String id, Endpoints endpoints, List<String> command, Path log) {
    this.id = id;
    this.endpoints = endpoints;
    this.log = log;
    this.command = List.copyOf(command);
  }

  public String id() {
    return id;
  }

  public boolean isRunning() {
    return process != null && process.isAlive();
  }

  public InetSocketAddress respAddress() {
    return new InetSocketAddress(endpoints.host(), endpoints.resp());
  }

  /** The present process, which may have ended by itself. */
  public ProcessHandle handle() {
    if (process == null) {
      throw new IllegalStateException(id + " has not been started");
    }
    return process.toHandle();
  }

  /** Changes a setting from the next start on. */
  public ServerProcess set(String key, String value) {
    settings.put(key, value);
    return this;
  }

  /** Gives a stopped node on loopback other ports. No list of seeds is brought up to date. */
  public void moveToOtherPorts() {
    endpoints = Endpoints.onLoopback();
  }

  /** Returns at once; see {@link #awaitReady}. */
  public void start() {
    if (process != null) {
      throw new IllegalStateException(id + " was neither stopped nor killed");
    }
    List<String> words = new ArrayList<>(command);
    words.addAll(
        List.of(
            "--id=" + id,
            "--host=" + endpoints.host(),
            "--cluster-port=" + endpoints.cluster(),
            "--resp-port=" + endpoints.resp(),
            "--http-port=" + endpoints.http()));
    settings.forEach((key, value) -> words.add("--set=" + key + "=" + value));
    note(String.join(" ", words));
    ProcessBuilder builder = Jar.builder(words);
    try {
      process = builder.redirectOutput(Redirect.appendTo(log.toFile())).start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    callOffKill = Shell.atExit(signalCommand("KILL"));
  }

  /** Sends SIGTERM, and returns the exit status. */
  public int stop() {
    signal("TERM");
    return awaitExit();
  }

  /** Sends SIGKILL, if there is a process, and waits until it is gone. */
  public void kill() {
    if (process != null) {
      note("SIGKILL");
      process.destroyForcibly();
      awaitExit();
    }
  }

  /** Waits until the process has ended, and returns its exit status. */
  public int awaitExit() {
    int status =
        process
            .onExit()
            .orTimeout(Cluster.PATIENCE.toSeconds(), TimeUnit.SECONDS)
            .join()
            .exitValue();
    callOffKill.run();
    process = null;
    paused = false;
    note("exit status " + status);
    return status;
  }

  public void pause() {
    signal("STOP");
    paused = true;
  }

  public void resume() {
    if (paused) {
      signal("CONT");
      paused = false;
    }
  }

  /** Kills the process if there is one, starts another and waits until that is ready. */
  public void restart() {
    kill();
    start();
    awaitReady();
  }

  /** Waits until the node answers on HTTP, ready or not. */
  public void awaitListening() {
    awaitOk("/health");
  }

  public void awaitReady() {
    awaitOk("/health/ready");
  }

  public boolean isReady() {
    return tryGet("/health/ready").isPresent();
  }

  /** A new connection, which never resends a command. */
  public Jedis connect() {
    return new Jedis(endpoints.host(), endpoints.resp(), CLIENT);
  }

  /** The JSON document at a path, which must answer 200. */
  public JsonNode get(String path) {
    return tryGet(path).orElseThrow(() -> new AssertionError(id + " did not serve " + path));
  }

  /** Whether a POST without a body got a 2xx reply. */
  public boolean tryPost(String path) {
    note("POST " + path);
    return tryCall("POST", path).isPresent();
  }

  /** Runs a {@code hypha} command, with this node as its {@code --url}, to its end. */
  public Jar.Result hypha(String... arguments) {
    note("hypha " + String.join(" ", arguments));
    Jar.Result result =
        Jar.run(Stream.concat(Stream.of(arguments), Stream.of("--url=" + url())).toList());
    note(result.toString());
    return result;
  }

  /** A figure of {@code /stats}. */
  public long stat(String name) {
    return get("/stats").required(name).asLong();
  }

  String seed() {
    return endpoints.seed();
  }

  Path log() {
    return log;
  }

  /** How many lines of its log, over all its runs, have this text. */
  long timesLogged(String text) {
    try (Stream<String> lines = Files.lines(log)) {
      return lines.filter(line -> line.contains(text)).count();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Puts what the harness did among the node's own lines. */
  void note(String event) {
    String line = LocalDateTime.now(ZoneId.systemDefault()) + " ===== " + event + "\n";
    try {
      Files.writeString(log, line, UTF_8, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public String toString() {
    return id;
  }

  private void awaitOk(String path) {
    Cluster.await(id + " answers " + path)
        .failFast(id + " has exited; see " + log, () -> !isRunning())
        .until(() -> tryGet(path).isPresent());
  }

  private String url() {
    return "http://" + new Address(endpoints.host(), endpoints.http());
  }

  private Optional<JsonNode> tryGet(String path) {
    return tryCall("GET", path);
  }

  private Optional<JsonNode> tryCall(String method, String path) {
    URI uri = URI.create(url() + path);
    try {
      HttpURLConnection http = (HttpURLConnection) uri.toURL().openConnection(Proxy.NO_PROXY);
      http.setRequestMethod(method);
      http.setConnectTimeout(CONNECT_MILLIS);
      http.setReadTimeout(REPLY_MILLIS);
      http.setRequestProperty("Connection", "close");
      http.setRequestProperty("Accept", "*/*");
      try (InputStream body = http.getInputStream()) {
        return Optional.of(JSON.readTree(body));
      } finally {
        http.disconnect();
      }
    } catch (IOException unreachableOrAnErrorStatus) {
      return Optional.empty();
    }
  }

  private void signal(String name) {
    if (!isRunning()) {
      throw new IllegalStateException(id + " is not running; see " + log);
    }
    note("SIG" + name);
    Shell.run(signalCommand(name));
  }

  /** The shell's own {@code kill}, since a small system may have no other. */
  private String[] signalCommand(String name) {
    return new String[] {"sh", "-c", "kill -s " + name + " " + process.pid()};
  }
}
