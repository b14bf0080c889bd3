package io.hypha.internal.resp;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;

/** A real redis-server on a free loopback port, with nothing on disk. */
final class RedisProcess implements AutoCloseable {
  private final Process process;
  private final int port;

  RedisProcess(Path directory) throws IOException {
    try (ServerSocket probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = probe.getLocalPort();
    }
    process =
        new ProcessBuilder("redis-server", "--bind", "127.0.0.1", "--port", "" + port, "--save", "")
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(directory.resolve("redis.log").toFile())
            .start();
  }

  RawClient connect() {
    return await()
        .atMost(Duration.ofSeconds(60))
        .pollDelay(Duration.ZERO)
        .ignoreExceptions()
        .until(() -> new RawClient(port), Objects::nonNull);
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
