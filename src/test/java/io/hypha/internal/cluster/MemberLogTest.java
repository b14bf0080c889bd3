package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.Member.State.ALIVE;
import static io.hypha.internal.cluster.Member.State.DEAD;
import static io.hypha.internal.cluster.Member.State.SUSPECT;
import static io.hypha.internal.cluster.Runs.A;
import static io.hypha.internal.cluster.Runs.B;
import static io.hypha.internal.cluster.Runs.moved;
import static io.hypha.internal.cluster.Runs.restarted;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class MemberLogTest {
  private final MemberLog log = new MemberLog(A);

  @Test
  void eachChangeGetsOneLine() {
    assertThat(lines(new Member(A, ALIVE), new Member(B, DEAD))).isEmpty();
    assertThat(lines(new Member(B, ALIVE))).containsExactly("Node b at b.invalid:7355 is a member");
    assertThat(lines(new Member(B, ALIVE))).isEmpty();
    assertOne(new Member(restarted(B), ALIVE), "has restarted, and is a member");
    assertOne(new Member(restarted(B), SUSPECT), "is unreachable");
    assertOne(new Member(restarted(B), ALIVE), "is reachable again");
    assertOne(new Member(restarted(B), DEAD), "is no longer a member");
    assertThat(lines()).isEmpty();
    assertOne(new Member(moved(B, 900), ALIVE), "is a member");
    assertThat(lines()).containsExactly("Node b at moved.invalid:7355 is no longer a member");
  }

  private void assertOne(Member member, String change) {
    assertThat(lines(member))
        .containsExactly("Node b at " + member.node().address() + " " + change);
  }

  private List<String> lines(Member... members) {
    return log.update(List.of(members)).stream().map(MemberLog.Line::text).toList();
  }
}
