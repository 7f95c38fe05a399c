package io.transactors.orders;

import static io.transactors.stm.Stm.atomic;

import io.transactors.stm.TLong;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;

/** What is left of each item. It lives in memory alone, and is worked out from the orders at the start. */
@Component
final class Stock {
    private final Map<String, TLong> left = new TreeMap<>();

    Stock(Orders orders, @Value("${orders.items}") List<String> items, @Value("${orders.initial-stock}") long initial) {
        items.forEach(item -> left.put(item, TLong.named(item, initial - orders.quantitySold(item))));
    }

    void take(String item, int quantity) {
        if (of(item).add(-quantity) < 0) {
            throw new Refusal(HttpStatus.CONFLICT, "There is not enough of " + item);
        }
    }

    void putBack(String item, int quantity) {
        of(item).add(quantity);
    }

    private TLong of(String item) {
        TLong count = left.get(item);
        if (count == null) {
            throw new Refusal(HttpStatus.NOT_FOUND, "The items are " + left.keySet());
        }
        return count;
    }

    Map<String, Long> all() {
        return atomic(() -> {
            Map<String, Long> counts = new TreeMap<>();
            left.forEach((item, count) -> counts.put(item, count.get()));
            return counts;
        });
    }
}
