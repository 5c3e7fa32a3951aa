"""The steps that decide quantities: for one product with known demand, and for `goods`. Each pair makes one kernel."""

from engine.delivery.methods.auto import depots, relieve, replan, shelves
from engine.delivery.methods.auto.goods import depots as goods_depots
from engine.delivery.methods.auto.goods import replan as goods_replan
from engine.delivery.methods.auto.goods import shelves as goods_shelves
from engine.kernels.compiled import either

remove_store = either(replan.remove_store, replan.drop_visits)
plan_store = either(replan.plan_store, goods_replan.plan_store)
unload_routes = either(relieve.unload_routes, goods_replan.unload_routes)
recost_store = either(shelves.recost_store, goods_shelves.recost_store)
recost_depots = either(depots.recost_depots, goods_depots.recost_depots)
sum_shipped = either(depots.sum_shipped, goods_depots.sum_shipped)
