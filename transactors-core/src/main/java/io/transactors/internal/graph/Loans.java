package io.transactors.internal.graph;

import io.transactors.internal.rerun.RollbackCause;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Servers that are shared by runs which may yet become a group.
 *
 * <p>A loan is no dependency, so it never makes a group. It only binds its parties to roll back together, since their
 * requests are in one transaction of the server's. It is <em>proven</em> once messages have put both in one group, and it
 * has <em>failed</em> if a group is complete with one of them and without the other.
 */
public final class Loans {
    record Loan(Descriptor lender, Descriptor guest, Object server) {
        Descriptor partnerOf(Descriptor party) {
            return party == lender ? guest : lender;
        }

        /** Tells the other party why it falls too. */
        void noteFallOf(Descriptor party) {
            Descriptor partner = partnerOf(party);
            Defeat defeat = party.defeat;
            if (defeat != null && defeat.reason().isAboutHolding()) {
                partner.defeat = defeat;
            } else if (partner == lender && partner.defeat == null) {
                partner.defeat = new Defeat(Defeat.Reason.GUEST_FELL, null, server);
            }
        }
    }

    /** What a run that has thrown can still expect of the loans whose work it may have seen. */
    public enum Outlook {
        PROVEN,
        /** It depends on all parties, which may be waiting for its answer. */
        OPEN,
        /** Some party could commit after it, so the exception may rest on work that comes later. */
        DOUBTFUL
    }

    private Loans() {}

    /** Returns false, changing nothing, unless both are still open. */
    public static boolean lend(Descriptor lender, Descriptor guest, Object server) {
        GroupLock.unite(lender.lock, guest.lock);
        return lender.lock.locked(() -> {
            if (!lender.state.isOpen() || !guest.state.isOpen()) {
                return false;
            }
            Loan loan = new Loan(lender, guest, server);
            loansOf(lender).add(loan);
            loansOf(guest).add(loan);
            return true;
        });
    }

    private static List<Loan> loansOf(Descriptor party) {
        if (party.loans == null) {
            party.loans = new ArrayList<>(2);
        }
        return party.loans;
    }

    /**
     * Rolls a complete group back if one of its loans has failed, and returns all who fall; or else returns null. Call it
     * under the lock hold that marked the group as committing: a partner outside is open, and could roll it back too.
     */
    public static @Nullable List<Descriptor> rollBackIfFailed(List<Descriptor> group) {
        boolean failed = false;
        for (int i = 0; i < group.size(); i++) {
            Descriptor member = group.get(i);
            for (int j = 0; member.loans != null && j < member.loans.size(); j++) {
                Loan loan = member.loans.get(j);
                if (loan.partnerOf(member).state != State.COMMITTING) {
                    failed = true;
                    blame(loan.guest, loan);
                    blame(loan.partnerOf(member), loan);
                }
            }
        }
        if (!failed) {
            return null;
        }
        group.forEach(member -> member.cause = RollbackCause.DEADLOCK);
        return Dependencies.spread(group);
    }

    private static void blame(Descriptor party, Loan loan) {
        party.cause = RollbackCause.DEADLOCK;
        party.defeat = new Defeat(Defeat.Reason.FAILED_LOAN, null, loan.server);
    }

    public static Outlook outlook(Descriptor thrower) {
        return thrower.lock.locked(() -> outlookLocked(thrower));
    }

    static Outlook outlookLocked(Descriptor thrower) {
        Set<Descriptor> parties = partiesWith(thrower);
        if (parties.stream().allMatch(party -> Fellows.areKnown(thrower, party))) {
            return Outlook.PROVEN;
        }
        Relatives relatives = Relatives.ofLocked(thrower, Integer.MAX_VALUE);
        if (parties.stream().allMatch(relatives::isFellow)) {
            return Outlook.PROVEN;
        }
        return parties.stream().allMatch(relatives::isDependency) ? Outlook.OPEN : Outlook.DOUBTFUL;
    }

    /** Whether all who share a server with {@code lender} on loan have come to a wait. */
    public static boolean areGuestsAsleep(Descriptor lender) {
        return lender.lock.locked(() -> lender.loanPartners().stream().allMatch(Descriptor::isAsleep));
    }

    /** Rolls a run back, with all who share servers with it, as if its loans had failed. */
    public static void fail(Descriptor self) {
        Dependencies.wakeAll(self.lock.locked(() -> {
            if (!self.state.isOpen() || self.loans == null) {
                return List.<Descriptor>of();
            }
            for (Loan loan : self.loans) {
                blame(loan.guest, loan);
                blame(self, loan);
            }
            return Dependencies.spread(List.of(self));
        }));
    }

    private static Set<Descriptor> partiesWith(Descriptor self) {
        return Relatives.closure(List.of(self), EnumSet.of(Relatives.Link.LOAN), Integer.MAX_VALUE);
    }
}
