package io.hypha;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.jar.JarFile;
import java.util.zip.ZipEntry;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The library jar, as a guest in someone else's JVM. */
class EmbeddingIT {
  /** Each line would break a node that heeded it. */
  private static final String HOSTS_CONFIGURATION =
      """
      hypha.replicas = 0
      pekko.coordinated-shutdown.exit-jvm = on
      pekko.coordinated-shutdown.run-by-actor-system-terminate = off
      pekko.cluster.min-nr-of-members = 99
      pekko.remote.artery.canonical.port = -1
      pekko.http.server.max-connections = none
      """;

  @Test
  void clusterRunsBesideTheHostsActorSystemAndLeavesNoThread(@TempDir Path directory)
      throws Exception {
    Files.writeString(directory.resolve("application.conf"), HOSTS_CONFIGURATION);
    List<String> command =
        List.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            // With fewer, the JDK has no common pool whose threads could be left behind.
            "-XX:ActiveProcessorCount=4",
            "-Dpekko.http.server.pipelining-limit=none",
            "-cp",
            directory + File.pathSeparator + System.getProperty("java.class.path"),
            HostApplication.class.getName());

    try (Program host = new Program(directory, Map.of("HYPHA_RANGES", "3"), command)) {
      Program.Ended ended = host.awaitEnd();

      assertThat(ended.out()).as(ended.err()).contains(HostApplication.LAST_WORDS);
      assertThat(ended.status()).isZero();
    }
  }

  @Test
  void libraryJarConfiguresNothingOfTheHosts() throws Exception {
    Path library = Path.of(Hypha.class.getProtectionDomain().getCodeSource().getLocation().toURI());

    try (JarFile jar = new JarFile(library.toFile())) {
      assertThat(jar.stream().map(ZipEntry::getName))
          .contains("reference.conf")
          .doesNotContain("application.conf", "logback.xml");
    }
  }
}
