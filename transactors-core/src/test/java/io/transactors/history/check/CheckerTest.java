package io.transactors.history.check;

import static io.transactors.history.check.Histories.BOX;
import static io.transactors.history.check.Histories.X;
import static io.transactors.history.check.Histories.Y;
import static io.transactors.history.check.Histories.accepts;
import static io.transactors.history.check.Histories.arrive;
import static io.transactors.history.check.Histories.at;
import static io.transactors.history.check.Histories.event;
import static io.transactors.history.check.Histories.read;
import static io.transactors.history.check.Histories.receive;
import static io.transactors.history.check.Histories.rejects;
import static io.transactors.history.check.Histories.run;
import static io.transactors.history.check.Histories.send;
import static io.transactors.history.check.Histories.served;
import static io.transactors.history.check.Histories.write;
import static io.transactors.history.model.Change.add;
import static io.transactors.history.model.Change.mix;
import static io.transactors.history.model.Change.store;
import static io.transactors.history.model.Run.Outcome.COMMITTED;
import static io.transactors.history.model.Run.Outcome.MERGED;
import static io.transactors.history.model.Run.Outcome.ROLLED_BACK;
import static io.transactors.history.model.Run.Outcome.THREW;
import static io.transactors.history.model.Violation.Rule.COMMUNICATION_SAFETY;
import static io.transactors.history.model.Violation.Rule.DELIVERY;
import static io.transactors.history.model.Violation.Rule.OPACITY;
import static io.transactors.history.model.Violation.Rule.SERIALIZABILITY;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.history.model.Event;
import io.transactors.history.model.Event.Kind;
import io.transactors.history.model.Run;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Histories written out in full. Most tests show a wrong one beside the nearest right one. */
class CheckerTest {
    @Test
    void lostUpdate() {
        Run first = run(0, 1, 10, COMMITTED, read(X, 0), write(X, store(1)));
        accepts(first, run(1, 2, 11, COMMITTED, read(X, 1), write(X, store(2))));
        rejects(SERIALIZABILITY, first, run(1, 2, 11, COMMITTED, read(X, 0), write(X, store(2))));
    }

    @Test
    void writeSkew() {
        Run first = run(0, 1, 10, COMMITTED, read(X, 0), write(Y, store(1)));
        accepts(first, run(1, 2, 11, ROLLED_BACK, read(Y, 0), write(X, store(2))));
        rejects(SERIALIZABILITY, first, run(1, 2, 11, COMMITTED, read(Y, 0), write(X, store(2))));
    }

    @Test
    void staleReadAfterTheWriterReturned() {
        Run writer = run(0, 1, 5, COMMITTED, write(X, store(1)));
        accepts(writer, run(1, 4, 8, COMMITTED, read(X, 0)));
        rejects(SERIALIZABILITY, writer, run(1, 6, 8, COMMITTED, read(X, 0)));
    }

    @Test
    void blindWritesMayCommitInEitherOrderButInOne() {
        Run first = run(0, 1, 10, COMMITTED, write(X, store(1)), write(Y, store(1)));
        Run second = run(1, 2, 11, COMMITTED, write(X, store(2)), write(Y, store(2)));
        accepts(first, second, run(2, 12, 13, COMMITTED, read(X, 1), read(Y, 1)));
        rejects(SERIALIZABILITY, first, second, run(2, 12, 13, COMMITTED, read(X, 1), read(Y, 2)));
    }

    @Test
    void tornViewInARunThatWasRolledBack() {
        Run writer = run(0, 1, 10, COMMITTED, write(X, store(1)), write(Y, store(1)));
        accepts(writer, run(1, 2, 11, ROLLED_BACK, read(X, 0), read(Y, 0)));
        rejects(OPACITY, writer, run(1, 2, 11, ROLLED_BACK, read(X, 0), read(Y, 1)));
    }

    @Test
    void readOfAWriteThatNeverCommitted() {
        rejects(SERIALIZABILITY, run(0, 1, 10, THREW, write(X, store(1))), run(1, 2, 11, COMMITTED, read(X, 1)));
    }

    @Test
    void aWriteIsSeenByItsBlockUntilItIsUndone() {
        Event undone = write(X, store(1)).undone(5);
        accepts(run(0, 1, 10, COMMITTED, undone, read(X, 1), at(5, read(X, 0))));
        rejects(SERIALIZABILITY, run(0, 1, 10, COMMITTED, undone, read(X, 0)));
        rejects(SERIALIZABILITY, run(0, 1, 10, COMMITTED, undone, at(5, read(X, 1))));
    }

    @Test
    void aReadInAnUndoneSavepointStillCounts() {
        rejects(
                SERIALIZABILITY,
                run(0, 1, 10, COMMITTED, read(X, 0).undone(5), write(Y, store(1))),
                run(1, 2, 11, COMMITTED, read(Y, 0), write(X, store(2))));
    }

    @Test
    void lostOrReorderedMerge() {
        Run first = run(0, 1, 2, COMMITTED, write(X, add(1)), write(Y, mix(1)));
        Run second = run(1, 3, 4, COMMITTED, write(X, add(2)), write(Y, mix(2)));
        accepts(first, second, run(2, 5, 6, COMMITTED, read(X, 3), read(Y, 31 + 2)));
        rejects(SERIALIZABILITY, first, second, run(2, 5, 6, COMMITTED, read(X, 2)));
        rejects(SERIALIZABILITY, first, second, run(2, 5, 6, COMMITTED, read(Y, 2 * 31 + 1)));
    }

    @Test
    void eventuallyMayReadEarlierThanItWritesButReadsOneState() {
        Run first = run(0, 1, 10, MERGED, read(X, 0), write(X, add(1)), write(Y, add(1)));
        accepts(first, run(1, 2, 11, MERGED, read(X, 0), write(X, add(1))));
        rejects(SERIALIZABILITY, first, run(1, 2, 11, MERGED, read(X, 0), read(Y, 1)));
    }

    @Test
    void messageFromARunThatWasRolledBack() {
        Run sender = run(0, 1, 10, ROLLED_BACK, send(7));
        accepts(sender, run(1, 2, 11, ROLLED_BACK, receive(7)));
        rejects(COMMUNICATION_SAFETY, sender, run(1, 2, 11, COMMITTED, receive(7)));
        rejects(
                COMMUNICATION_SAFETY,
                sender,
                run(1, 2, 11, COMMITTED, receive(7).undone(5)));
    }

    @Test
    void messageWhoseSendWasUndone() {
        rejects(
                COMMUNICATION_SAFETY,
                run(0, 1, 10, COMMITTED, send(7).undone(5)),
                run(1, 2, 11, COMMITTED, receive(7)));
    }

    @Test
    void exceptionThatRestsOnAWithdrawnMessage() {
        Run thrower = run(1, 2, 11, THREW, receive(7));
        accepts(run(0, 1, 10, ROLLED_BACK, send(7), event(Kind.AWAIT, BOX, 0)), thrower);
        rejects(COMMUNICATION_SAFETY, run(0, 1, 10, ROLLED_BACK, send(7)), thrower);
    }

    @Test
    void messageSeenWithTheMemoryFromBeforeIt() {
        Run sender = run(0, 1, 10, COMMITTED, write(X, store(1)), send(7));
        accepts(sender, run(1, 2, 11, COMMITTED, receive(7), read(X, 1)));
        rejects(SERIALIZABILITY, sender, run(1, 2, 11, COMMITTED, receive(7), read(X, 0)));
        rejects(SERIALIZABILITY, sender, run(1, 2, 3, COMMITTED, receive(7)), run(1, 4, 5, COMMITTED, read(X, 0)));
    }

    @Test
    void stableMessageSeenWithOlderMemoryByARunThatWasRolledBack() {
        Run sender = run(0, 1, 5, COMMITTED, write(X, store(1)), send(7));
        Run rerun = run(1, 9, 10, COMMITTED, receive(7));
        accepts(sender, run(1, 2, 9, ROLLED_BACK, read(X, 0), at(4, receive(7))), rerun);
        rejects(OPACITY, sender, run(1, 2, 9, ROLLED_BACK, read(X, 0), at(6, receive(7))), rerun);
    }

    @Test
    void lostDuplicatedReorderedAndInventedMessages() {
        Run sender = run(0, 1, 2, COMMITTED, send(7), send(8));
        accepts(sender, run(1, 3, 9, COMMITTED, receive(7).undone(5), receive(7), receive(8)));
        rejects(DELIVERY, sender, run(1, 3, 9, COMMITTED, receive(7)));
        rejects(DELIVERY, sender, run(1, 3, 9, COMMITTED, receive(7), receive(7), receive(8)));
        rejects(DELIVERY, sender, run(1, 3, 9, COMMITTED, receive(8), receive(7)));
        rejects(DELIVERY, sender, run(1, 3, 9, COMMITTED, receive(7), receive(8), receive(9)));
    }

    @Test
    void aGroupIsOneStep() {
        Run asker = run(0, 1, 10, COMMITTED, write(X, store(1)), send(7), receive(8));
        Run answerer = run(1, 2, 11, COMMITTED, receive(7), read(X, 0), write(Y, store(1)), send(8));
        assertThat(accepts(asker, answerer, run(2, 3, 12, COMMITTED, read(X, 1), read(Y, 1))))
                .isOne();
        rejects(SERIALIZABILITY, asker, answerer, run(2, 3, 12, COMMITTED, read(X, 0), read(Y, 1)));
    }

    @Test
    void membersDoNotSeeEachOthersWrites() {
        rejects(
                SERIALIZABILITY,
                run(0, 1, 10, COMMITTED, write(X, store(1)), arrive(2)),
                run(1, 2, 11, COMMITTED, arrive(2), read(X, 1)));
    }

    @Test
    void aGroupAppliesItsWritesInOneOrderWithReadersFirst() {
        Run reader = run(0, 1, 10, COMMITTED, read(X, 0), write(X, store(1)), write(Y, store(1)), arrive(2));
        Run writer = run(1, 2, 11, COMMITTED, write(X, store(2)), write(Y, store(2)), arrive(2));
        accepts(reader, writer, run(2, 12, 13, COMMITTED, read(X, 2), read(Y, 2)));
        rejects(SERIALIZABILITY, reader, writer, run(2, 12, 13, COMMITTED, read(X, 1), read(Y, 1)));
        rejects(SERIALIZABILITY, reader, writer, run(2, 12, 13, COMMITTED, read(X, 2), read(Y, 1)));
        rejects(SERIALIZABILITY, reader, run(1, 2, 11, COMMITTED, read(X, 0), write(X, store(2)), arrive(2)));
    }

    @Test
    void aMeetingCommitsWithAllItsPartiesAtOnce() {
        Run party = run(0, 1, 10, COMMITTED, arrive(2));
        accepts(party, run(1, 2, 11, COMMITTED, arrive(2)));
        rejects(COMMUNICATION_SAFETY, party, run(1, 2, 11, ROLLED_BACK, arrive(2)));
        rejects(COMMUNICATION_SAFETY, party, run(1, 11, 12, COMMITTED, arrive(2)));
    }

    @Test
    void aServerSeesItsEarlierRequestsButNotItsCallersWrites() {
        Event first = served(2, write(X, store(1)));
        accepts(run(0, 1, 10, COMMITTED, write(Y, store(5)), first, served(3, read(X, 1)), served(3, read(Y, 0))));
        rejects(SERIALIZABILITY, run(0, 1, 10, COMMITTED, first, served(3, read(X, 0))));
        rejects(SERIALIZABILITY, run(0, 1, 10, COMMITTED, write(Y, store(5)), served(3, read(Y, 5))));
    }

    @Test
    void onlyMembersOfOneGroupInterleaveAtAServer() {
        Event[] outer = {served(3, write(X, store(1))), served(5, read(X, 2))};
        Event[] inner = {served(4, read(X, 1)), served(4, write(X, store(2)))};
        rejects(SERIALIZABILITY, run(0, 1, 10, COMMITTED, outer), run(1, 2, 11, COMMITTED, inner));
        rejects(
                SERIALIZABILITY,
                run(0, 1, 10, COMMITTED, receive(7), outer[0], outer[1]),
                run(1, 2, 11, COMMITTED, send(7), inner[0], inner[1]));
        accepts(
                run(0, 1, 10, COMMITTED, arrive(2), outer[0], outer[1]),
                run(1, 2, 11, COMMITTED, arrive(2), inner[0], inner[1]));
    }

    @Test
    void anAuditThatHearsOfATransferSeesAllOfIt() {
        Run transfer = run(
                0,
                1,
                10,
                COMMITTED,
                served(2, read(X, 0)),
                served(2, write(X, store(1))),
                send(7),
                served(5, read(Y, 0)),
                served(5, write(Y, store(2))));
        accepts(transfer, run(1, 2, 11, COMMITTED, receive(7), served(6, read(Y, 2)), served(7, read(X, 1))));
        rejects(
                SERIALIZABILITY,
                transfer,
                run(1, 2, 11, COMMITTED, receive(7), served(4, read(Y, 0)), served(7, read(X, 1))));
    }

    @Test
    void aCommonReceiverDoesNotMakeItsSendersAGroup() {
        Run transfer = run(
                0,
                1,
                10,
                COMMITTED,
                served(2, read(X, 0)),
                served(2, write(X, store(1))),
                send(7),
                served(5, read(Y, 0)),
                served(5, write(Y, store(2))));
        Run logger = run(2, 1, 12, COMMITTED, receive(7), receive(8));
        accepts(transfer, logger, run(1, 2, 11, COMMITTED, send(8), served(6, read(X, 1)), served(7, read(Y, 2))));
        rejects(
                SERIALIZABILITY,
                transfer,
                logger,
                run(1, 2, 11, COMMITTED, send(8), served(3, read(X, 1)), served(4, read(Y, 0))));
    }

    @Test
    void anExceptionAboutAJobThatIsNotCommittedYet() {
        Run producer = run(0, 1, 10, COMMITTED, read(X, 0), write(X, store(7)), send(7));
        Run worker = run(1, 11, 12, COMMITTED, receive(7), read(X, 7));
        accepts(producer, run(1, 2, 11, ROLLED_BACK, receive(7), read(X, 0)), worker);
        rejects(OPACITY, producer, run(1, 2, 11, THREW, receive(7), read(X, 0)), worker);
    }

    @Test
    void onlyARunThatFallsMaySeeAServersOpenWorkAndOnlyWhereServersAreShared() {
        Event open = served(2, write(X, store(1)));
        Run sleeper = run(0, 1, 10, ROLLED_BACK, open, event(Kind.AWAIT, BOX, 0));
        accepts(sleeper, run(1, 2, 11, ROLLED_BACK, served(3, read(X, 1))));
        rejects(SERIALIZABILITY, sleeper, run(1, 2, 11, COMMITTED, served(3, read(X, 1))));
        rejects(OPACITY, run(0, 1, 10, ROLLED_BACK, open), run(1, 2, 11, ROLLED_BACK, served(3, read(X, 1))));
    }

    @Test
    void aRingOfAHundredIsOneGroupAndAChainIsNone() {
        List<Run> runs = new ArrayList<>();
        for (int i = 1; i < 100; i++) {
            runs.add(run(i, 1, 10, COMMITTED, receive(i), read(X, 0), send(i + 1)));
        }
        runs.add(run(0, 1, 10, COMMITTED, read(X, 0), write(X, store(1)), send(1), receive(100)));
        assertThat(accepts(runs.toArray(Run[]::new))).isOne();
        runs.set(99, run(0, 1, 10, COMMITTED, read(X, 0), write(X, store(1)), send(1)));
        runs.add(run(0, 11, 12, COMMITTED, receive(100)));
        assertThat(rejects(SERIALIZABILITY, runs.toArray(Run[]::new))).hasLineCount(3);
    }

    @Test
    void aReportShowsOnlyTheStepsThatMatter() {
        List<Run> runs = new ArrayList<>();
        for (int i = 1; i <= 200; i++) {
            long seen = i == 120 ? i - 2 : i - 1;
            runs.add(run(i % 3, 2 * i, 2 * i + 1, COMMITTED, read(X, seen), write(X, store(i)), write(Y, add(1))));
        }
        assertThat(rejects(SERIALIZABILITY, runs.toArray(Run[]::new)))
                .hasLineCount(3)
                .contains("write c0 = 119", "read c0 = 118")
                .doesNotContain("c1");
    }

    @Test
    void aReportSumsTheAdditionsBeforeACountersFirstRead() {
        List<Run> runs = new ArrayList<>();
        for (int i = 1; i <= 200; i++) {
            runs.add(run(i % 2, 2 * i, 2 * i + 3, COMMITTED, write(X, add(1))));
        }
        runs.add(run(2, 500, 501, COMMITTED, read(X, 199)));
        assertThat(rejects(SERIALIZABILITY, runs.toArray(Run[]::new)))
                .hasLineCount(3)
                .contains("write c0 + 200", "read c0 = 199");
    }
}
