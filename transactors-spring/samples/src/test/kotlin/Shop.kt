import io.transactors.collection.TQueue
import io.transactors.stm.KotlinStm.*
import io.transactors.stm.Stm
import io.transactors.stm.TLong

class Shop {
    val stock = TLong.of(1)
    val parcels = TQueue<String>()

    fun sell(item: String) {
        atomic(Stm.options().named("sell")) {
            parcels.put(item)
            require(stock.add(-1) >= 0) { "sold out" }
        }
    }

    fun left(): Long = atomic { stock.get() }

    fun nextParcel(): String? = orElse({ parcels.take() }, { null })
}
