package io.hypha.internal.cli;

import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.Program;
import io.hypha.Program.Ended;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code bin/hypha} in a checkout of its own, where Maven and Java only say how they were run. */
@Tag("system")
class LauncherTest {
  @TempDir Path home;
  private Path checkout;
  private Path link;
  private String classPath = "";

  @BeforeEach
  void createCheckout() throws IOException {
    checkout = home.resolve("my checkout");
    Files.createDirectories(checkout.resolve("src/main"));
    Files.createFile(checkout.resolve("pom.xml"));
    Path launcher = Files.createDirectory(checkout.resolve("bin")).resolve("hypha");
    Files.copy(Path.of("bin/hypha"), launcher, COPY_ATTRIBUTES);
    Path tools = Files.createDirectory(home.resolve("bin"));
    link = Files.createSymbolicLink(tools.resolve("hypha"), tools.relativize(launcher));
    script("java", "printf '%s\\n' \"$@\"");
    // The jar appears long before the build ends, as a real one does.
    script("mvn", "echo built | tee -a builds; touch target/hypha-server.jar; sleep 0.3");
  }

  @Test
  void passesOptionsAndArgumentsUnchangedAndKeepsTheBuildOffStandardOutput() throws Exception {
    Ended ended = run();

    assertThat(ended.err()).contains("built");
    assertThat(ended.out().lines())
        .doesNotContain("built")
        .endsWith(
            "-Xmx1g",
            "*",
            "-jar",
            checkout.toRealPath().resolve("target/hypha-server.jar").toString(),
            "put",
            "two words",
            "");
  }

  @Test
  void putsFurtherJarsAfterItsOwn() throws Exception {
    classPath = "my lib/*";
    Path jar = checkout.toRealPath().resolve("target/hypha-server.jar");

    assertThat(run().out().lines())
        .endsWith("-cp", jar + ":my lib/*", Main.class.getName(), "put", "two words", "");
  }

  @Test
  void buildsOnceForThreeAtOnceAndAgainOnlyWhenASourceIsNewer() throws Exception {
    try (Program a = start();
        Program b = start();
        Program c = start()) {
      for (Program program : List.of(a, b, c)) {
        assertThat(program.awaitEnd().status()).isZero();
      }
    }
    assertThat(run().err()).isEmpty();
    assertThat(Files.readAllLines(checkout.resolve("builds"))).hasSize(1);

    Files.setLastModifiedTime(checkout.resolve("target/hypha-server.jar"), FileTime.fromMillis(0));
    assertThat(run().err()).contains("built");
  }

  @Test
  void neverRunsTheJarOfAFailedBuild() throws Exception {
    script("mvn", "touch target/hypha-server.jar; exit 1");

    for (Ended ended : List.of(run(), run())) {
      assertThat(ended.status()).isEqualTo(1);
      assertThat(ended.out()).isEmpty();
      assertThat(ended.err()).contains("the build failed");
    }
  }

  private Ended run() throws Exception {
    try (Program program = start()) {
      return program.awaitEnd();
    }
  }

  private Program start() throws IOException {
    return new Program(
        home,
        Map.of(
            "JAVA_HOME",
            home.toString(),
            "PATH",
            home.resolve("bin") + ":" + System.getenv("PATH"),
            "HYPHA_CLASSPATH",
            classPath,
            "HYPHA_JAVA_OPTS",
            "-Xmx1g *"),
        List.of(link.toString(), "put", "two words", ""));
  }

  private void script(String name, String body) throws IOException {
    Path file = Files.writeString(home.resolve("bin").resolve(name), "#!/bin/sh\n" + body + "\n");
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
  }
}
